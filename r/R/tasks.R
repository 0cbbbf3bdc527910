take_job <- function(name, server = NULL, token = NULL, ca = NULL, deadline = NULL,
                     must_exist = FALSE) {
  .Call(
    C_take_job,
    enc2utf8(as_text(name)),
    if (!is.null(server)) as_text(server),
    if (!is.null(token)) as_text(token, is_secret = TRUE),
    if (!is.null(ca)) enc2native(path.expand(as_text(ca))),
    if (!is.null(deadline)) as_number(deadline),
    as_flag(must_exist)
  )
}

use_task <- function(family, task) {
  seed <- .Call(C_seed_of_task, enc2utf8(as_text(family)), as_whole(task))
  if (!.Call(C_is_task_seed, global_seed())) {
    register_generator()
  }
  watch_seed()
  set_global_seed(seed)
  # R takes up a seed's kinds only when it next looks, and forgets them if the seed is removed.
  RNGkind()
  invisible()
}
