"""Read how much processor time another thread has used.

The standard library can do that only where there is `pthread_getcpuclockid`, as on Linux. Windows
and macOS are asked through `ctypes`. The time of the whole process is the last resort, since it
also counts the work of other threads.
"""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

Clock = Callable[[], float]  # gives seconds

_THREAD_QUERY_LIMITED_INFORMATION = 0x0800
_WINDOWS_TICKS_PER_SECOND = 10**7
_THREAD_BASIC_INFO = 3
_THREAD_BASIC_INFO_LENGTH = 10  # in integers


@contextmanager
def windows_clock(kernel: Any) -> Iterator[Clock]:
    """The calling thread's clock, by the functions of the library kernel32."""
    import ctypes

    kernel.OpenThread.restype = ctypes.c_void_p
    handle = kernel.OpenThread(_THREAD_QUERY_LIMITED_INFORMATION, 0, threading.get_native_id())
    if not handle:
        yield time.process_time
        return
    thread = ctypes.c_void_p(handle)

    def read() -> float:
        times = [ctypes.c_uint64() for _ in range(4)]
        kernel.GetThreadTimes(thread, *map(ctypes.pointer, times))
        _created, _exited, in_kernel, in_user_code = times
        return (in_kernel.value + in_user_code.value) / _WINDOWS_TICKS_PER_SECOND

    try:
        yield read
    finally:
        kernel.CloseHandle(thread)


def mach_clock(system: Any) -> Clock:
    """The calling thread's clock, by the functions of the system library of macOS."""
    import ctypes

    port = system.pthread_mach_thread_np(ctypes.c_void_p(threading.get_ident()))

    def read() -> float:
        info = (ctypes.c_int * _THREAD_BASIC_INFO_LENGTH)()
        length = ctypes.c_uint(_THREAD_BASIC_INFO_LENGTH)
        system.thread_info(port, _THREAD_BASIC_INFO, info, ctypes.pointer(length))
        user_seconds, user_microseconds, system_seconds, system_microseconds = info[:4]
        microseconds = user_microseconds + system_microseconds
        return float(user_seconds + system_seconds + microseconds / 10**6)

    return read


@contextmanager
def own_clock() -> Iterator[Clock]:
    """The calling thread's clock, which any thread may read inside the `with` block."""
    if sys.platform == "win32":
        import ctypes

        with windows_clock(ctypes.WinDLL("kernel32")) as clock:
            yield clock
    elif sys.platform == "darwin":
        import ctypes

        yield mach_clock(ctypes.CDLL(None))
    elif hasattr(time, "pthread_getcpuclockid"):
        identity = time.pthread_getcpuclockid(threading.get_ident())
        yield lambda: time.clock_gettime(identity)
    else:
        yield time.process_time
