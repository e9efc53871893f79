"""Work for a job's process, which has to be able to import it."""

import os


def whoami(**control):
    return os.getpid()


def spin(progress, cancel):
    progress(0.5)
    while True:
        sum(range(1000))


def crash(**control):
    os._exit(9)
