"""What every other part uses: clean columns, errors, and optional imports."""
