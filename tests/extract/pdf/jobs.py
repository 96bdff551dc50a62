"""Jobs for a capped child that go wrong, each in its own way."""

import os

from borsa_rules.extract.limits import RefusalError


def act(how):
    if how == "bug":
        yield {}["missing"]
    if how == "refuse":
        raise RefusalError("it is empty")
    if how == "crash":
        os._exit(1)
    if how == "swell":
        yield len(bytearray(2**31))
    print("A library's chatter")
    yield os.getpid()
