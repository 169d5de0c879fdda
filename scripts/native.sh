# Shared by the scripts that compile native code. Sets root and machine, and defines three functions.
root=$(cd "$(dirname "$0")/.." && pwd)
command -v dotnet >/dev/null || { echo "$0: install the .NET 10 SDK first" >&2; exit 1; }

# The C library to link against, if it is not this machine's. Set it before calling target.
sysroot=

# The best target that this machine can run.
case $(uname -m) in
  aarch64) machine=arm64 ;;
  *) machine=x86-64 ;;
esac
if grep -qsw avx2 /proc/cpuinfo && grep -qsw bmi2 /proc/cpuinfo; then
  machine=x86-64-v3
fi

# target x86-64|x86-64-v3|arm64 [--here]
# Sets runtime, work, and the arguments aot. With --here the result may rely on this machine's C library.
target() {
  local linker objcopy=objcopy
  case $1 in
    x86-64 | x86-64-v3) runtime=linux-x64 ;;
    arm64) runtime=linux-arm64 ;;
    *) echo "$0: the target is '$1', but it must be x86-64, x86-64-v3 or arm64" >&2; exit 2 ;;
  esac
  if [ "${1%-v3}" = "${machine%-v3}" ] && [ -z "$sysroot" ]; then
    linker=$(command -v clang || command -v gcc) || { echo "$0: install gcc or clang, which links the binary" >&2; exit 1; }
  elif [ "${1%-v3}" = "${machine%-v3}" ]; then
    # The flags for a sysroot in Entry.targets are made for gcc.
    linker=$(command -v gcc) || { echo "$0: install gcc, which links the packages" >&2; exit 1; }
  else
    local triple=$([ "$1" = arm64 ] && echo aarch64 || echo x86_64)-linux-gnu
    linker=$(command -v "$triple-gcc") || { echo "$0: install $triple-gcc, to link for $1" >&2; exit 1; }
    objcopy=$triple-objcopy
  fi

  # Each target has its own intermediate files, so that switching never reuses another's code.
  work=$root/artifacts/build/$1
  aot=(--configuration Release --verbosity quiet --nologo --artifacts-path "$work")
  # The analyzers take longer than the compiler, and 'dotnet build' runs them.
  aot+=(-p:RunAnalyzers=false)
  aot+=(-p:CppCompilerAndLinker="$(basename "$linker")" -p:ObjCopyName="$objcopy")
  [ "$1" != x86-64-v3 ] || aot+=(-p:IlcInstructionSet=x86-64-v3)
  [ -z "$sysroot" ] || aot+=(-p:SysRoot="$sysroot")

  # Packed relocations make the binary 4 MiB smaller and quicker to load, but need glibc 2.36.
  local glibc=$(getconf GNU_LIBC_VERSION 2>/dev/null || true)
  if [ "${2:-}" = --here ] && [[ $glibc =~ ^glibc\ 2\.([0-9]+) ]] && [ "${BASH_REMATCH[1]}" -ge 36 ]; then
    aot+=(-p:PacksRelocations=true)
  fi
}

# compile command|library FILE
# Builds it for the target. The symbols stay in $work/native.
compile() {
  local project=TeraPart.Cli built=TeraPart.Cli mode=755
  [ "$1" = command ] || { project=TeraPart.Native built=libterapart.so mode=644; }
  # wheel_backend.py shows this line to pip's user.
  echo "compiling the $1 for ${work##*/}" >&2
  dotnet publish "$root/src/$project" "${aot[@]}" --runtime "$runtime" --output "$work/native" >&2
  # A rename, unlike a copy, also works while the old file is in use.
  install -D -m $mode "$work/native/$built" "$2.new"
  mv "$2.new" "$2"
}

# lay_out_metis FOLDER LIBRARY
# Makes a folder that stands in for an installed METIS and ParMETIS. The library's path is relative to it.
lay_out_metis() {
  install -D -m 644 -t "$1" "$root"/src/TeraPart.Native/{Metis/metis.h,Parmetis/parmetis.h,terapart_metis.h}
  # A program that is linked here looks for the library by its SONAME, which is the last of these.
  local name
  for name in libmetis.so.5 libmetis.so libparmetis.so libterapart.so.0; do
    ln -sf "$2" "$1/$name"
  done
}
