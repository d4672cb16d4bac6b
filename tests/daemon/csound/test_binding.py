import os
import subprocess
import sys


def test_csound_6_is_found_without_its_library_for_other_languages(tmp_path):
    (tmp_path / "libcsnd6.so").touch()  # found first, and does not load
    environment = {**os.environ, "LD_LIBRARY_PATH": str(tmp_path), "SYNTONIQD_CSOUND": "6"}
    code = "from syntoniqd.csound.binding import version; assert version()[0] == 6"
    subprocess.run([sys.executable, "-c", code], env=environment, check=True)
