from streamlit.runtime.media_file_manager import MediaFileManager
from streamlit.runtime.memory_media_file_storage import MemoryMediaFileStorage

from netsurv_ui import downloads


def test_a_slow_browser_still_finds_its_file_after_other_visitors_have_moved_a_slider(visit):
    slow, other = visit("models"), visit()
    with slow.page.expect_download() as started:
        numbers = slow.download("Download the numbers")
    for _ in range(2):
        other.nudge("Inflate the life table", 1)
    late = slow.page.request.get(started.value.url)
    assert late.status == 200
    assert late.body() == numbers


def test_a_download_leaves_the_server_s_memory_once_its_time_is_up(monkeypatch):
    files = MediaFileManager(storage := MemoryMediaFileStorage("/media"))
    monkeypatch.setattr(downloads, "monotonic", lambda: 0)
    files.execute_deferred(files.add_deferred(lambda: b"numbers", "text/csv", "button"))
    for seconds, held in [(0, 1), (59, 1), (61, 0)]:
        monkeypatch.setattr(downloads, "monotonic", lambda now=seconds: now)
        files.remove_orphaned_files()
        assert len(storage._files_by_id) == held
