"""The clock of one thread. Windows and macOS are stood in for by their documented layouts."""

import threading
import time
from unittest.mock import Mock

from checkers.core import thread_clock


def test_another_thread_reads_the_clock_of_its_owner():
    seen = []
    with thread_clock.own_clock() as clock:
        before = time.thread_time()
        reader = threading.Thread(target=lambda: seen.append(clock()))
        reader.start()
        reader.join()
        assert before <= seen[0] <= time.thread_time()


def test_windows_adds_kernel_and_user_time_and_closes_its_handle():
    def get_thread_times(thread, created, exited, in_kernel, in_user_code):
        created.contents.value = 10**17
        in_kernel.contents.value = 5_000_000
        in_user_code.contents.value = 20_000_000

    kernel = Mock(GetThreadTimes=get_thread_times)
    kernel.OpenThread.return_value = 44
    with thread_clock.windows_clock(kernel) as clock:
        assert clock() == 2.5
    assert kernel.CloseHandle.call_args.args[0].value == 44


def test_windows_falls_back_on_the_process_without_a_handle():
    kernel = Mock()
    kernel.OpenThread.return_value = None
    with thread_clock.windows_clock(kernel) as clock:
        assert clock is time.process_time


def test_macos_adds_user_and_system_time():
    def thread_info(port, flavour, info, length):
        info[:5] = [2, 250_000, 1, 500_000, 999]

    assert thread_clock.mach_clock(Mock(thread_info=thread_info))() == 3.75
