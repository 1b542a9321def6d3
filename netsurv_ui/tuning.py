"""What the `netsurv` command changes in Python and Streamlit, to serve a full room.

No result depends on it: `streamlit run app.py` goes without, and is only slower.
"""

import ctypes
import gc
import socket
import sys
from functools import cache

from streamlit.proto.NewSession_pb2 import CustomThemeConfig
from streamlit.runtime import app_session
from streamlit.web.server.starlette import starlette_server

# Python's default of 700 spends much of the start in looking for garbage among new modules.
_ALLOCATIONS_BETWEEN_COLLECTIONS = 10_000
_M_ARENA_MAX = -8  # the option's number in glibc's malloc.h


def tune() -> None:
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
    _share_freed_memory()
    _remember_the_theme()
    _send_without_delay()


def _share_freed_memory() -> None:
    """Every run is a new thread, and Linux gives threads heaps of their own, which all grow."""
    if sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        mallopt(_M_ARENA_MAX, 2)


def _remember_the_theme() -> None:
    """Streamlit builds the theme's six sections again for every run, though they never change."""
    populate = app_session._populate_theme_msg

    @cache
    def built(section: str) -> CustomThemeConfig:
        populate(theme := CustomThemeConfig(), section)
        return theme

    def copy(msg: CustomThemeConfig, section: str = "theme") -> None:
        if built(section).ByteSize():
            msg.MergeFrom(built(section))

    app_session._populate_theme_msg = copy


def _send_without_delay() -> None:
    """Streamlit's socket holds a message back until the last is acknowledged, which takes 40 ms."""
    bind = starlette_server._bind_socket

    def bind_without_delay(address: str, port: int, backlog: int) -> socket.socket:
        listening = bind(address, port, backlog)
        listening.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        return listening

    starlette_server._bind_socket = bind_without_delay
