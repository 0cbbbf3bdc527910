# `.Random.seed`, which is all that says where R's numbers come from.

global_seed <- function() {
  get0(".Random.seed", globalenv(), inherits = FALSE)
}

set_global_seed <- function(value) {
  assign(".Random.seed", value, envir = globalenv())
}

remove_global_seed <- function() {
  rm(".Random.seed", envir = globalenv())
}

# Makes it an active binding, as R tells a generator of none of these:
#
# - A fork. The child loses the task, or else it would repeat its parent's numbers.
# - A change to another uniform generator, which leaves our normal on. That goes back to R's own, or
#   else a seed that clusterSetRNGStream sends would crash a worker that lacks this package.
# - A change to another package's generator of the same name, which is refused.
watch_seed <- function() {
  if (bindingIsActive(".Random.seed", globalenv())) {
    return()
  }
  held <- NULL
  binding <- function(value) {
    held <<- if (missing(value)) .Call(C_seed_to_read, held) else .Call(C_seed_to_hold, value, held)
  }
  binding(global_seed())
  remove_global_seed()
  makeActiveBinding(".Random.seed", binding, globalenv())
}

# R looks each of these names up in the library that was loaded last.
owner_of <- function(symbol) {
  getNativeSymbolInfo(symbol)$dll[["name"]]
}

owns_normal <- function() {
  owner_of("user_norm_rand") == "trueorbit"
}

refuse_rivals <- function() {
  rival <- setdiff(c(owner_of("user_unif_rand"), owner_of("user_norm_rand")), "trueorbit")
  if (length(rival) > 0) {
    fail(paste0(
      "R would draw from the generator of ", rival[1], ", which was loaded after trueorbit: ",
      "start R again and load trueorbit last, or call RNGkind(\"default\") to leave trueorbit"
    ))
  }
}

# R ignores a seed of ours until RNGkind has found our functions.
register_generator <- function() {
  refuse_rivals()
  # R's default kinds with no state, so that the seed before may be anything.
  set_global_seed(10403L)
  RNGkind("user-supplied", "user-supplied")
}

# Readies R for a seed that is restored, and leaves the generator in force as it was.
.onLoad <- function(libname, pkgname) {
  if (is.null(global_seed())) {
    set.seed(NULL)
    on.exit(remove_global_seed())
  }
  before <- global_seed()
  is_ours <- .Call(C_is_task_seed, before)
  if (is_ours || RNGkind()[1] != "user-supplied") {
    register_generator()
    set_global_seed(before)
    RNGkind()
  }
  if (is_ours) {
    watch_seed()
  }
}

# The C code calls these three, so the frame before theirs is of the function that R is running.

task_of_set_seed <- function() {
  seed <- if (identical(sys.function(-1), set.seed)) sys.frame(-1)$seed
  if (is.null(seed)) NA_real_ else as.integer(seed[1]) %% 2^32
}

is_in_rngkind <- function() {
  identical(sys.function(-1), RNGkind)
}

is_changing_kind <- function() {
  caller <- sys.function(-1)
  identical(caller, RNGkind) || identical(caller, set.seed)
}
