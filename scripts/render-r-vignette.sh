#!/usr/bin/env bash
# Run the R package's vignette into vignettes/getting-started-r.md, which a git host can show.
# With --check, write nothing, and fail if that page is stale.
set -euo pipefail
cd "$(dirname "$0")/.."
export RETICULATE_PYTHON=${RETICULATE_PYTHON:-$PWD/.venv/bin/python}

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
R CMD INSTALL --no-docs -l "$work" r_bridge >"$work/log" 2>&1 || { cat "$work/log"; exit 1; }

root=$PWD
mkdir "$work/vignettes"
cd "$work/vignettes"
R_LIBS=$work${R_LIBS:+:$R_LIBS} Rscript - "$root" <<'R'
stopifnot(pycimcc::pycimcc_available())
source <- file.path(commandArgs(TRUE), "r_bridge/vignettes/getting-started.Rmd")
lines <- readLines(source)
body <- lines[-seq_len(which(lines == "---")[2])]
knitr::opts_chunk$set(fig.path = "figures/r-", error = FALSE)
text <- knitr::knit(text = body, quiet = TRUE)
writeLines(
  c(
    "<!-- Made from r_bridge/vignettes/getting-started.Rmd by scripts/render-r-vignette.sh -->",
    paste("#", rmarkdown::yaml_front_matter(source)$title), gsub("\n{3,}", "\n\n", text)
  ),
  "getting-started-r.md"
)
R

if [[ ${1:-} != --check ]]; then
    rm -f "$root"/vignettes/figures/r-*.png
    cp -R . "$root/vignettes"
elif ! diff -u "$root/vignettes/getting-started-r.md" getting-started-r.md; then
    echo "The R vignette is stale. Run: scripts/render-r-vignette.sh" >&2
    exit 1
fi
