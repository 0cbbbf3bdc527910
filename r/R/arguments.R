# Conditions, and the types of arguments. The C library judges their values.

# In the order of `trueorbit_status`.
statuses <- c(
  "invalid", "out_of_range", "out_of_memory", "unsupported", "unavailable", "not_found", "refused",
  "internal"
)

fail <- function(message, status = 1) {
  kind <- statuses[min(status, length(statuses))]
  stop(errorCondition(message, class = paste0("trueorbit_", c(kind, "error"))))
}

refuse <- function(name, value, wanted) {
  shown <- if (is.atomic(value) && !is.object(value) && length(value) <= 1) {
    strtrim(deparse(value, nlines = 1), 80)
  } else {
    paste("a", class(value)[1], "of length", length(value))
  }
  fail(paste0(deparse(name), " is ", shown, ": give ", wanted))
}

is_one <- function(value, has_type) {
  has_type(value) && length(value) == 1 && !is.na(value)
}

as_text <- function(value, is_secret = FALSE) {
  if (!is_one(value, is.character)) {
    refuse(substitute(value), if (is_secret) as.list(value) else value, "one string")
  }
  value
}

as_flag <- function(value) {
  if (!is_one(value, is.logical)) {
    refuse(substitute(value), value, "TRUE or FALSE")
  }
  value
}

as_number <- function(value) {
  if (!is_one(value, is.numeric)) {
    refuse(substitute(value), value, "one number")
  }
  as.double(value)
}

# A double holds every whole number up to 2^53.
as_whole <- function(value) {
  if (!is_one(value, is.numeric) || value < 0 || value > 2^53 || value != trunc(value)) {
    refuse(substitute(value), value, "one whole number, from 0 up to its limit")
  }
  as.double(value)
}
