"""Jobs for a capped child that go wrong, each in its own way."""

import os


def act(how):
    if how == "bug":
        yield {}["missing"]
    if how == "crash":
        os._exit(1)
    if how == "swell":
        yield len(bytearray(2**31))
    print("A library's chatter")
    yield os.getpid()
