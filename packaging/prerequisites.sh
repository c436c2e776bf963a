#!/bin/sh
# Names everything that the install needs and this machine lacks, with the command that installs it.
python=${1:-python3}
missing=0

lacks() { # what, Debian's package, Fedora's package
  if command -v dnf >/dev/null; then install="sudo dnf install $3"; else install="sudo apt install $2"; fi
  echo "Missing: $1. Install it with: $install" >&2
  missing=1
}

if [ "$(uname -sm)" != "Linux x86_64" ]; then
  echo "The ROS 2 wheels exist only for Linux on x86-64. Install ROS 2 and build with colcon." >&2
  exit 1
fi
command -v "${CXX:-c++}" >/dev/null || lacks "a C++ compiler" g++ gcc-c++
if ! "$python" -c 'import sys; sys.exit(sys.version_info < (3, 10))' 2>/dev/null; then
  lacks "Python 3.10 or later" python3 python3
  echo "To use another interpreter: make PYTHON=python3.12" >&2
  exit 1
fi
"$python" -c 'import ensurepip, venv' 2>/dev/null || lacks "Python's venv module" python3-venv python3
headers=$("$python" -c 'import sysconfig; print(sysconfig.get_path("include"))')
[ -f "$headers/Python.h" ] || lacks "Python's headers" python3-dev python3-devel
exit $missing
