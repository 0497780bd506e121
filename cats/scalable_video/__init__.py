"""Temporal scalability, through a bitstream description."""

from cain.cat import Task


def run(task: Task) -> None:
    task.thin()
