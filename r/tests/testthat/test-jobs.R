test_that("a job is the command line's, by its name in any encoding", {
  server <- setting("TRUEORBIT_SERVER")
  expected <- system2(setting("TRUEORBIT_PROGRAM"), c("job", "pi"), stdout = TRUE)
  expect_identical(take_job("pi"), expected)
  withr::local_envvar(TRUEORBIT_SERVER = NA)
  expect_identical(take_job("pi", server, deadline = 30L, must_exist = TRUE), expected)
  name <- "caf\u00e9"
  expect_identical(take_job(iconv(name, "UTF-8", "latin1"), server), take_job(name, server))
  expect_false(take_job(name, server) == expected)
})

test_that("a server's refusal is a condition of its kind", {
  setting("TRUEORBIT_SERVER")
  expect_error(take_job("new", must_exist = TRUE), "new", class = "trueorbit_not_found")
  expect_error(take_job("pi", token = strrep("0", 48)), class = "trueorbit_refused")
  expect_error(take_job("pi", ca = "absent.pem"), "absent.pem", class = "trueorbit_invalid")
  expect_error(take_job("pi", deadline = -1), "deadline", class = "trueorbit_invalid")
})

test_that("an argument of the wrong type is named, and a token is not shown", {
  expect_error(take_job(NA), "name is NA", class = "trueorbit_invalid")
  expect_error(take_job("pi", server = 50051), "server is 50051")
  expect_error(take_job("pi", deadline = "5"), "deadline is \"5\"")
  expect_error(take_job("pi", must_exist = NA), "must_exist is NA")
  expect_no_match(conditionMessage(expect_error(take_job("pi", token = 12345), "token")), "12345")
})
