#!/usr/bin/env bash
# Run vignettes/getting-started-r.Rmd into a page that a git host can show, and into the R
# package's vignette. That one holds its output, because R builds it before Python is set up.
# With --check, write nothing, and fail if either is stale.
set -euo pipefail
cd "$(dirname "$0")/.."
export RETICULATE_PYTHON=${RETICULATE_PYTHON:-$PWD/.venv/bin/python}

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
R CMD INSTALL --no-docs -l "$work" r_bridge >"$work/log" 2>&1 || { cat "$work/log"; exit 1; }

root=$PWD
pages=(vignettes/getting-started-r.md r_bridge/vignettes/getting-started.Rmd)
mkdir -p "$work/vignettes" "$work/r_bridge/vignettes"
cd "$work/vignettes"
R_LIBS=$work${R_LIBS:+:$R_LIBS} Rscript - "$root" "${pages[@]}" <<'R'
stopifnot(pycimcc::pycimcc_available())
source <- file.path(commandArgs(TRUE)[1], "vignettes/getting-started-r.Rmd")
pages <- file.path("..", commandArgs(TRUE)[2:3])
lines <- readLines(source)
header <- seq_len(which(lines == "---")[2])
knitr::opts_chunk$set(fig.path = "figures/r-", error = FALSE)
text <- gsub("\n{3,}", "\n\n", knitr::knit(text = lines[-header], quiet = TRUE))
note <- "<!-- Made from vignettes/getting-started-r.Rmd by scripts/render-r-vignette.sh -->"
writeLines(c(note, paste("#", rmarkdown::yaml_front_matter(source)$title), text), pages[1])
writeLines(c(lines[header], "", note, text), pages[2])
R

cd "$work"
if [[ ${1:-} != --check ]]; then
    cp -R vignettes/figures r_bridge/vignettes
    rm -f "$root"/{,r_bridge/}vignettes/figures/r-*.png
    cp -R vignettes r_bridge "$root"
    exit
fi
for page in "${pages[@]}"; do
    if ! diff -u "$root/$page" "$page"; then
        echo "The R vignette is stale. Run: scripts/render-r-vignette.sh" >&2
        exit 1
    fi
done
