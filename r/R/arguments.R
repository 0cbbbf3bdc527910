# Conditions, and the types of arguments. The C library judges their values.

# In the order of `trueorbit_status`.
statuses <- c(
  "invalid", "out_of_range", "out_of_memory", "unsupported", "unavailable", "not_found", "refused",
  "internal"
)

fail <- function(message, status = 1) {
  kind <- statuses[min(status, length(statuses))]
  # The library counts a parameter's values from 0.
  if (grepl("^[a-z]+\\[", message)) {
    indices <- gregexpr("(?<=\\[)[0-9]+(?=\\])", message, perl = TRUE)
    from_one <- sprintf("%.0f", as.numeric(regmatches(message, indices)[[1]]) + 1)
    regmatches(message, indices) <- list(from_one)
  }
  stop(errorCondition(message, class = paste0("trueorbit_", c(kind, "error"))))
}

refuse <- function(name, value, wanted) {
  shown <- if (is.atomic(value) && !is.object(value) && length(value) <= 1) {
    strtrim(deparse(value, nlines = 1), 80)
  } else {
    paste("a", class(value)[1], "of length", length(value))
  }
  fail(paste0(as.character(name), " is ", shown, ": give ", wanted))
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

as_numbers <- function(values, name = substitute(values)) {
  if (!is.numeric(values)) {
    refuse(name, values, "numbers")
  }
  as.double(values)
}

# Beyond 2^53, a double is not every whole number.
is_whole <- function(values) {
  !is.na(values) & abs(values) <= 2^53 & values == trunc(values)
}

as_whole <- function(value) {
  if (!is_one(value, is.numeric) || !is_whole(value) || value < 0) {
    refuse(substitute(value), value, "one whole number, from 0 up to its limit")
  }
  as.double(value)
}

as_wholes <- function(values, name = substitute(values)) {
  numbers <- as_numbers(values, name)
  wrong <- match(FALSE, is_whole(numbers))
  if (!is.na(wrong)) {
    refuse(name, numbers[wrong], "whole numbers, no further than 2^53 from 0")
  }
  numbers
}
