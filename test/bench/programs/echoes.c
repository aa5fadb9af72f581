// The limit for short commands: runs `echo hi` as often as it is told, reads each output from a pipe, and prints it.
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

extern char **environ;

static int echo(void) {
  char *argv[] = {"echo", "hi", NULL};
  char buffer[4096];
  posix_spawn_file_actions_t actions;
  pid_t pid;
  ssize_t size;
  int ends[2], status;

  if (pipe(ends) != 0) return 1;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
  if (posix_spawnp(&pid, argv[0], &actions, NULL, argv, environ) != 0) return 1;
  posix_spawn_file_actions_destroy(&actions);
  close(ends[1]);
  while ((size = read(ends[0], buffer, sizeof buffer)) > 0) fwrite(buffer, 1, size, stdout);
  close(ends[0]);
  return waitpid(pid, &status, 0) != pid || status != 0;
}

int main(int argc, char **argv) {
  if (argc != 2) return 2;
  for (int left = atoi(argv[1]); left > 0; left--) {
    if (echo() != 0) return 1;
  }
  return 0;
}
