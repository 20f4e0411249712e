# The checks of .ci/run. They work from the repository's root, and write only to $scratch.

# Debian's builds save an hour of compiling; tools/install-suggested.R gets the rest from CRAN.
install_system_packages() {
  local packages=(
    r-base-dev cmake clang-format clang-tidy pandoc qpdf devscripts
    qemu-user g++-aarch64-linux-gnu g++-mingw-w64-x86-64-posix
    r-cran-{rcpp,rcpparmadillo,cli,clue,generics,testthat,withr,callr,roxygen2,lintr,knitr,rmarkdown}
    r-cran-{mlbench,ggplot2,broom,factoextra,fpc,palmerpenguins,data.table,hardhat,modeltools}
    r-cran-{haven,units,hms,slam,tm,janeaustenr,modeldata}
    postgresql r-cran-{dbi,dbplyr,rsqlite,rpostgresql}
  )
  dpkg -s "${packages[@]}" >/dev/null 2>&1 && return
  local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq)
  [[ $(id -u) -eq 0 ]] || apt=(sudo "${apt[@]}")
  "${apt[@]}" update && "${apt[@]}" install -y --no-install-recommends "${packages[@]}"
}

copy_sources() {
  mkdir -p "$1" && git ls-files -z --cached --others --exclude-standard | xargs -0 cp --parents -t "$1"
}

glue_sources() { ls src/*.cpp | grep -v RcppExports; }

# Other people's headers count as system headers, so that only ours are judged.
cpp_flags() {
  Rscript -e 'linked <- vapply(c("Rcpp", "RcppArmadillo"), function(p) system.file("include", package = p), "")
    cat("-std=c++17 -Isrc/core -DARMA_64BIT_WORD", paste("-isystem", c(R.home("include"), linked)))'
}

nothing_was_skipped() { [[ $skipped -eq 0 ]]; }

# The server listens only on a socket in a folder of its own. It refuses to run as root.
test_sql_in_postgres() (
  folder=$(mktemp -d)
  bin=$(ls -d /usr/lib/postgresql/*/bin | tail -n 1)
  as_owner=()
  if [[ $(id -u) -eq 0 ]]; then
    chown postgres "$folder" && as_owner=(runuser -u postgres --)
  fi
  server() { (cd "$folder" && "${as_owner[@]}" "$bin/$1" -D "$folder/data" "${@:2}" >/dev/null); }
  trap 'server pg_ctl -m immediate stop; rm -rf "$folder"' EXIT
  server initdb -U postgres -A trust -E UTF8 --no-locale --no-sync &&
    server pg_ctl -w -l "$folder/log" -o "-c listen_addresses= -k $folder" start &&
    Rscript tools/postgres-tests.R "$folder"
)

# A folder of the core may include only itself and those before it, and never R.
core_depends_one_way() {
  local allowed="" folder
  for folder in base kernels medians table limits fit shards start mixture connected paper; do
    allowed+="${allowed:+|}$folder"
    grep -rnE '#include ("|<R)' "src/core/$folder" | grep -vE "#include \"($allowed)/" && return 1
  done
  ! ls src/core | grep -vxE "$allowed"
}

lint_r() {
  Rscript -e 'lints <- c(lintr::lint_package(), lintr::lint_dir("tools"))
    invisible(lapply(lints, print))
    quit(status = as.integer(length(lints) > 0))'
}

format_cpp() { clang-format --dry-run --Werror $(glue_sources) src/*.h src/core/*/*.h tools/core-tests/*; }

warn_cpp() {
  glue_sources | xargs -P 2 -n 1 g++ $(cpp_flags) -fopenmp -Wall -Wextra -Werror -fsyntax-only
}

# This parses without OpenMP, so it also covers the code for compilers that lack it.
tidy_cpp() { glue_sources | xargs -P 2 -I {} clang-tidy --quiet {} -- $(cpp_flags); }

# Builds the core's own tests with compiler $1 and any further flags. Every header is included, so
# that all of the core is compiled, and not only the part that is tested.
build_core_tests() {
  local armadillo headers
  armadillo=$(Rscript -e 'cat(system.file("include", package = "RcppArmadillo"))')
  headers=$(grep -l '#pragma once' src/core/*/*.h | grep -v kernels/set_ | sed 's/^/-include /')
  "$@" -std=c++17 -O2 -fopenmp -DARMA_64BIT_WORD -Isrc/core -isystem "$armadillo" $headers \
    tools/core-tests/main.cpp -o "$scratch/core-$1"
}

test_core() { build_core_tests g++ && "$scratch/core-g++"; }

test_core_on_arm() {
  build_core_tests aarch64-linux-gnu-g++ &&
    qemu-aarch64 -L /usr/aarch64-linux-gnu "$scratch/core-aarch64-linux-gnu-g++"
}

compile_core_for_windows() { build_core_tests x86_64-w64-mingw32-g++-posix; }

generated_files_are_current() {
  local copy="$scratch/generated"
  copy_sources "$copy" && rm "$copy"/man/*.Rd &&
    (cd "$copy" && Rscript -e 'Rcpp::compileAttributes(); roxygen2::roxygenise(load_code = "installed")' 2>/dev/null >&2) &&
    for path in man NAMESPACE R/RcppExports.R src/RcppExports.cpp; do diff -r "$path" "$copy/$path" || return; done
}

# R itself is not instrumented, so the runtime is preloaded, and R's own leaks are not reported.
sanitize_core() {
  local library="$scratch/sanitized"
  local flags="-fsanitize=address,undefined -fno-sanitize-recover=all"
  copy_sources "$scratch/source" && mkdir "$library" || return
  printf 'CXX17FLAGS = -O1 %s\nLDFLAGS = %s\n' "$flags" "$flags" >"$scratch/Makevars"
  R_MAKEVARS_USER="$scratch/Makevars" R CMD INSTALL --no-test-load --no-docs --no-byte-compile \
    -l "$library" "$scratch/source" >"$scratch/sanitize.log" 2>&1 || { cat "$scratch/sanitize.log"; return 1; }
  LD_PRELOAD="$(g++ -print-file-name=libasan.so) $(g++ -print-file-name=libstdc++.so)" \
    ASAN_OPTIONS=detect_leaks=0 R_LIBS="$library" Rscript -e 'testthat::test_dir("tests/testthat",
      filter = "^(fit|start|search|shards|space)-[^p]|properties|untidy|ties|categ|embed|explain",
      package = "kmedhybrid", load_package = "installed", reporter = "summary")'
}

check_as_cran() (
  root=$PWD
  cd "$scratch" && R CMD build "$root" || exit
  _R_CHECK_CRAN_INCOMING_=false _R_CHECK_CRAN_INCOMING_REMOTE_=false _R_CHECK_SYSTEM_CLOCK_=false \
    _R_CHECK_FORCE_SUGGESTS_=false R CMD check --as-cran --no-manual kmedhybrid_*.tar.gz &&
    ! grep -E '^Status:.*(WARNING|ERROR)' kmedhybrid.Rcheck/00check.log
)
