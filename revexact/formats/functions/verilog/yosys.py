"""Let Yosys turn any other Verilog into gates: one run lists the modules, and one maps the top.

The scripts are constants. The text, and the top module's name, reach Yosys as files in a folder of
its own. There is little optimisation, so the file's gates, its state and its x values all stay.
"""

from __future__ import annotations

import json
import re
import shutil
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from revexact.base import limits
from revexact.base.errors import InputError, TooLargeError, excerpt
from revexact.base.labels import one_line
from revexact.core.network import Network
from revexact.formats.functions.verilog.cells import network_of_cells
from revexact.formats.functions.verilog.tokens import Unsupported
from revexact.formats.text import warn

_COMMAND = "yosys -p 'read_verilog -sv f.v; synth -flatten; opt_clean -purge; write_blif f.blif'"
# SystemVerilog reserves words, such as `bit`, that older files use as names.
_READERS = ("read_verilog -noblackbox -sv in.v", "read_verilog -noblackbox in.v")
_LISTING = "attrmap -modattr -rename top marked; hierarchy; proc"
# Yosys joins two drivers of a wire in silence, unless there are buffers between them.
_MAPPING = (
    "setattr -mod -unset top; select -read top.txt; setattr -mod -set top 1 % %m; select -clear; "
    "hierarchy -check; setattr -unset keep_hierarchy; setattr -mod -unset keep_hierarchy; "
    "proc -noopt; flatten; insbuf; check; opt_expr -keepdc; opt_clean; memory_collect; memory_map; "
    "techmap -map adders.v -map +/techmap.v; opt_expr -keepdc; opt_clean"
)
# A carry takes one AND. Yosys's own adders are made for speed, and take three or more.
_ADDERS = r"""
(* techmap_celltype = "$fa" *) module _10_full_adder(A, B, C, X, Y);
  parameter WIDTH = 1;
  input [WIDTH-1:0] A, B, C;
  output [WIDTH-1:0] X, Y;
  assign Y = A ^ B ^ C, X = A ^ (A ^ B) & (A ^ C);
endmodule
(* techmap_celltype = "$alu" *) module _10_ripple(A, B, CI, BI, X, Y, CO);
  parameter A_SIGNED = 0, B_SIGNED = 0, A_WIDTH = 1, B_WIDTH = 1, Y_WIDTH = 1;
  input [A_WIDTH-1:0] A;
  input [B_WIDTH-1:0] B;
  input CI, BI;
  output [Y_WIDTH-1:0] X, Y, CO;
  wire _TECHMAP_FAIL_ = !A_WIDTH || !B_WIDTH;
  wire [Y_WIDTH-1:0] a = {{Y_WIDTH{A_SIGNED && A[A_WIDTH-1]}}, A}, c = {CO, CI};
  wire [Y_WIDTH-1:0] b = {{Y_WIDTH{B_SIGNED && B[B_WIDTH-1]}}, B} ^ {Y_WIDTH{BI}};
  assign X = a ^ b, Y = X ^ c, CO = a ^ X & (a ^ c);
endmodule
"""
# Loops and missing drivers are judged later, bit by bit, and only where an output needs them.
_OPTIONS = ("-q", "-w", "logic loop|has no driver", "-e", "conflicting drivers")
_MESSAGE = re.compile(r"^(?:in\.v:(?:0|(\d+))\S* )?(Warning|ERROR): (.*)", re.MULTILINE)
_COMMENT_OR_FOREIGN = re.compile(r'//.*|/\*(?s:.*?)(?:\*/|\Z)|"[^"\n]*"|([^\0-\x7f])')
_MOST_NAMED = 8


def read(text: str, refusal: Unsupported) -> Network:
    """`refusal` says why our own reader could not."""
    if not (program := shutil.which("yosys")):
        raise InputError(
            refusal.cause,
            "For more than one module of gates and bitwise `assign`, install Yosys, and try again. "
            f"Or give the BLIF of `{_COMMAND}`, where `synth -top NAME` can choose the module",
            line=refusal.line,
        )
    with TemporaryDirectory(prefix="revexact-") as name:
        folder = Path(name)
        (folder / "in.v").write_text(_in_ascii(text), errors="replace", encoding="ascii")
        reader, modules = _listed(program, folder)
        top = _top(modules)
        (folder / "top.txt").write_text(f"{top}/{min(modules[top]['ports'])}\n", encoding="utf-8")
        (folder / "adders.v").write_text(_ADDERS)
        modules, warnings = _run(program, f"{reader}; {_MAPPING}", folder)
    for warning in warnings[:_MOST_NAMED]:
        warn(f"Yosys warns: {warning}.")
    if len(warnings) > _MOST_NAMED:
        warn(f"Yosys has {len(warnings) - _MOST_NAMED} more warnings.")
    return network_of_cells(modules[top])


def _in_ascii(text: str) -> str:
    """Yosys takes any other character for the end of the file, and drops what follows."""
    text = re.sub(r"[^\S\n]", " ", text)
    for found in _COMMENT_OR_FOREIGN.finditer(text):
        if found[1]:
            line = 1 + text.count("\n", 0, found.start())
            raise InputError(f"Yosys cannot read {excerpt(found[1])}", "Use ASCII", line=line)
    return text


def _listed(program: str, folder: Path) -> tuple[str, dict[str, Any]]:
    """The reader that takes the file, and its modules, or else the error that came later."""
    errors = []
    for reader in _READERS:
        try:
            return reader, _run(program, f"{reader}; {_LISTING}", folder)[0]
        except TooLargeError:
            raise
        except InputError as error:
            errors.append(error)
    raise max(errors, key=lambda error: ("syntax error" not in error.cause, error.line or 0))


def _top(modules: dict[str, Any]) -> str:
    """The module that is marked, or else the one that no other uses."""
    # A module with other parameters is a copy, which knows the name that it has in the file.
    origin = {
        name: module["attributes"].get("hdlname", name).removeprefix("\\")
        for name, module in modules.items()
    }
    designs = [name for name, module in modules.items() if module["ports"]]
    used = {
        origin[cell["type"]]
        for name in designs
        for cell in modules[name]["cells"].values()
        if cell["type"] in origin and origin[cell["type"]] != origin[name]
    }
    own = [name for name in designs if not name.startswith("$paramod")]
    marked = [name for name in own if "1" in modules[name]["attributes"].get("marked", "")]
    tops = marked or [name for name in own if name not in used]
    if not tops:
        raise InputError("no module has ports and is used by no other", "Add the top module")
    if len(tops) > 1:
        names = [excerpt(name) for name in tops[:_MOST_NAMED]]
        if len(tops) > _MOST_NAMED:
            names.append("...")
        raise InputError(
            f"the top module could be {' or '.join(names)}",
            "Write (* top *) before the `module` of just one",
        )
    if benches := sorted(modules.keys() - designs):
        warn(f"skipped the module {excerpt(benches[0])}, which has no ports.")
    return tops[0]


def _run(program: str, script: str, folder: Path) -> tuple[dict[str, Any], list[str]]:
    """The modules after this script, and the warnings."""
    command = [program, *_OPTIONS, "-p", f"{script}; write_json out.json"]
    bounded = (
        f"ulimit -v {limits.YOSYS_MEMORY.most // 1024} 2>/dev/null; "
        f'ulimit -f {limits.YOSYS_BYTES.most // 512} 2>/dev/null; ulimit -c 0; exec "$@"'
    )
    try:
        done = subprocess.run(
            ["/bin/sh", "-c", bounded, "sh", *command],
            cwd=folder,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            encoding="utf-8",
            errors="replace",
            timeout=limits.YOSYS_SECONDS.most,
        )
    except subprocess.TimeoutExpired:
        raise _past(limits.YOSYS_SECONDS) from None
    warnings = []
    for line, kind, message in _MESSAGE.findall(done.stderr):
        words = one_line(re.sub(r"\bin\.v:(\d+)[-.\d]*", r"line \1", message))[:300].rstrip(".:! ")
        if kind == "ERROR":
            remedy = "Correct the Verilog, and put all that it uses in this one file"
            raise InputError(f"Yosys says: {words}", remedy, line=int(line) if line else None)
        warnings.append(f"on line {line}, {words}" if line else words)
    result = folder / "out.json"
    if "bad_alloc" in done.stderr:
        raise _past(limits.YOSYS_MEMORY)
    if result.exists() and result.stat().st_size >= limits.YOSYS_BYTES.most:
        raise _past(limits.YOSYS_BYTES)
    try:
        if not done.returncode:
            return json.loads(result.read_bytes())["modules"], list(dict.fromkeys(warnings))
    except (OSError, ValueError):
        pass
    cause = f"Yosys gave no result, and ended with code {done.returncode}"
    raise InputError(cause, f"See what it says to `{_COMMAND}`")


def _past(limit: limits.Limit) -> TooLargeError:
    return TooLargeError(f"the file is past the limit of {limit.most:,} {limit.of}", limit.remedy)
