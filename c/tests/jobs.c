/* Jobs from a real server with TLS and a token, which the TRUEORBIT_ variables name.
 * PI_FAMILY is what `trueorbit job pi` printed. */
#include <arpa/inet.h>
#include <dirent.h>
#include <signal.h>
#include <sys/socket.h>
#include <unistd.h>

#include "support.h"

static int entries(const char *path) {
    DIR *folder = opendir(path);
    int count = 0;
    CHECK(folder != NULL);
    while (readdir(folder) != NULL) {
        count++;
    }
    closedir(folder);
    return count;
}

/* The kernel lists a thread for a moment after it is joined. */
static int threads_come_to(int count) {
    for (int tries = 0; tries < 5000 && entries("/proc/self/task") != count; tries++) {
        usleep(1000);
    }
    return entries("/proc/self/task") == count;
}

static void signals_are_untouched(void) {
    sigset_t blocked;
    struct sigaction action;
    CHECK(sigprocmask(SIG_BLOCK, NULL, &blocked) == 0 && !sigismember(&blocked, SIGPIPE));
    CHECK(sigaction(SIGPIPE, NULL, &action) == 0 && action.sa_handler == SIG_DFL);
}

/* Takes a variable out of the environment. */
static char *taken(const char *name) {
    const char *value = getenv(name);
    CHECK(value != NULL);
    char *copy = strdup(value);
    CHECK(setenv(name, "", 1) == 0);
    return copy;
}

static void arguments_stand_in_for_variables(const char *pi) {
    char family[TRUEORBIT_FAMILY_SIZE];
    char *server = taken("TRUEORBIT_SERVER");
    char *token = taken("TRUEORBIT_TOKEN");
    char *ca = taken("TRUEORBIT_CA");
    const double deadline = 1e300;
    OK(trueorbit_job_with(server, token, ca, &deadline, "pi", 1, family));
    CHECK(strcmp(family, pi) == 0);
    FAILS(trueorbit_job_with(server, NULL, ca, NULL, "pi", 0, family), TRUEORBIT_REFUSED,
          "TRUEORBIT_TOKEN");
    FAILS(trueorbit_job_with(server, token, NULL, NULL, "pi", 0, family), TRUEORBIT_UNAVAILABLE,
          "TLS");
    free(server);
    free(token);
    free(ca);
}

static void failures_are_named(void) {
    char family[TRUEORBIT_FAMILY_SIZE] = "stale";
    const double negative = -1;
    FAILS(trueorbit_job_with(NULL, NULL, NULL, NULL, "typo", 1, family), TRUEORBIT_NOT_FOUND,
          "typo");
    CHECK(family[0] == '\0');
    FAILS(trueorbit_job_with(NULL, "wrong", NULL, NULL, "pi", 0, family), TRUEORBIT_REFUSED,
          "token");
    FAILS(trueorbit_job_with(NULL, NULL, "no.pem", NULL, "pi", 0, family), TRUEORBIT_INVALID,
          "no.pem");
    FAILS(trueorbit_job_with(NULL, NULL, NULL, &negative, "pi", 0, family), TRUEORBIT_INVALID,
          "deadline -1");
    FAILS(trueorbit_job("localhost", "pi", family), TRUEORBIT_INVALID, "HOST:PORT");
    FAILS(trueorbit_job(NULL, "", family), TRUEORBIT_INVALID, "empty");
    FAILS(trueorbit_job(NULL, "caf\xe9", family), TRUEORBIT_INVALID, "UTF-8");
}

/* The port is bound, so that nothing else can listen on it. */
static void a_deadline_covers_the_first_connection(void) {
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    socklen_t size = sizeof address;
    const int bound = socket(AF_INET, SOCK_STREAM, 0);
    CHECK(bind(bound, (struct sockaddr *)&address, size) == 0);
    CHECK(getsockname(bound, (struct sockaddr *)&address, &size) == 0);
    char server[32];
    char family[TRUEORBIT_FAMILY_SIZE];
    const double deadline = 0.2;
    (void)snprintf(server, sizeof server, "127.0.0.1:%d", ntohs(address.sin_port));
    FAILS(trueorbit_job_with(server, NULL, NULL, &deadline, "pi", 0, family), TRUEORBIT_UNAVAILABLE,
          "gave up after 200ms");
    close(bound);
}

int main(void) {
    CHECK(signal(SIGPIPE, SIG_DFL) != SIG_ERR);
    const int files = entries("/proc/self/fd");
    const int threads = entries("/proc/self/task");
    char *pi = taken("PI_FAMILY");
    char family[TRUEORBIT_FAMILY_SIZE];

    OK(trueorbit_job(NULL, "pi", family));
    CHECK(strcmp(family, pi) == 0);
    OK(trueorbit_job(NULL, "π", family));
    CHECK(strlen(family) == 24 && strcmp(family, pi) != 0);
    failures_are_named();
    a_deadline_covers_the_first_connection();
    arguments_stand_in_for_variables(pi);

    CHECK(entries("/proc/self/fd") == files);
    CHECK(threads_come_to(threads));
    signals_are_untouched();
    free(pi);
    return 0;
}
