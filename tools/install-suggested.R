# Installs every package that DESCRIPTION suggests, so that tools/test.R skips nothing. From source,
# that can take half an hour.

script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
here <- dirname(normalizePath(gsub("~+~", " ", script, fixed = TRUE)))
source(file.path(here, "setup.R"))

use_writable_library()
install_lacking(declared(dirname(here), "Suggests"))
