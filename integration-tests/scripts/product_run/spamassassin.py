"""Runs rule files in SpamAssassin, with no network tests and none of its own rules."""

import json
import os
import subprocess
from pathlib import Path

from .cases import Outcome
from .samples import MAILS

# Without a list of top-level domains, no link is found for the `uri` rules.
SETTINGS = """loadplugin Mail::SpamAssassin::Plugin::Check
dns_available no
use_bayes 0
util_rb_tld com
"""


def run(files: list[Path], scratch: Path) -> list[Outcome]:
    site, mails = scratch / "site", scratch / "mails"
    site.mkdir()
    mails.mkdir()
    (site / "init.pre").write_text(SETTINGS)
    (site / "warm-up").write_text("body WARM /x/\n")
    for number, mail in enumerate(MAILS):
        (mails / f"{number:03}").write_bytes(mail)
    command: list[str | Path] = ["perl", Path(__file__).with_suffix(".pl"), site, mails, *files]
    # Rules run in the order of a hash, which must be the same when a seed is run again.
    done = subprocess.run(command, capture_output=True, check=False, env=os.environ | {"PERL_HASH_SEED": "0"})
    if done.returncode:
        raise RuntimeError(f"SpamAssassin fails: {done.stderr.decode('latin-1')}")
    return [json.loads(line) for line in done.stdout.splitlines()]
