# Shared by the scripts that install and pack. Source it after native.sh.
version=$(sed -n 's#.*<Version>\(.*\)</Version>.*#\1#p' "$root/Directory.Build.props")

# fill_in TEMPLATE FILE [SED ARGUMENTS...]
fill_in() {
  sed -e "s/@VERSION@/$version/" "${@:3}" "$root/packaging/$1" | install -D -m 644 /dev/stdin "$2"
}

# lay_out PREFIX
# Builds for the target, and puts all that is installed under the prefix.
lay_out() {
  local prefix=$1
  compile command "$prefix/bin/terapart"
  compile library "$prefix/lib/libterapart.so.0"
  # Programs that were linked with release 0.1.0 look for this name, as the linker does.
  ln -sf libterapart.so.0 "$prefix/lib/libterapart.so"
  install -D -m 644 -t "$prefix/include" "$root"/src/TeraPart.Native/*.h
  lay_out_metis "$prefix/lib/terapart/metis" ../../libterapart.so.0
  fill_in terapart.pc "$prefix/lib/pkgconfig/terapart.pc"
  fill_in TeraPartConfig.cmake "$prefix/lib/cmake/TeraPart/TeraPartConfig.cmake"
  fill_in TeraPartConfigVersion.cmake "$prefix/lib/cmake/TeraPart/TeraPartConfigVersion.cmake"

  # The managed build runs here whatever the target is.
  dotnet build "$root/src/TeraPart.Cli" --configuration Release --verbosity quiet --nologo \
    --artifacts-path "$root/artifacts/build/managed" >&2
  local terapart=(dotnet "$root/artifacts/build/managed/bin/TeraPart.Cli/release/TeraPart.Cli.dll")
  "${terapart[@]}" completion bash | install -D -m 644 /dev/stdin "$prefix/share/bash-completion/completions/terapart"
  "${terapart[@]}" help --man | install -D -m 644 /dev/stdin "$prefix/share/man/man1/terapart.1"

  local docs=$prefix/share/doc/terapart
  local packages=$(dotnet msbuild "$root/src/TeraPart.Cli" -p:ArtifactsPath="$work" -getProperty:NuGetPackageRoot)
  local notices=("$packages"/microsoft.netcore.app.runtime.nativeaot.$runtime/*/THIRD-PARTY-NOTICES.TXT)
  install -D -m 644 -t "$docs" "$root/LICENSE" "$root/README.md" "$root/packaging/NOTICES.md" "${notices[-1]}"
  install -D -m 644 -t "$docs/docs" "$root"/docs/*
  install -D -m 644 -t "$docs/examples" "$root"/examples/*.*
}

# lay_out_release x86-64|arm64 PREFIX
# The same for every processor of the architecture. Sets fallback to the command for old ones, if there is such a build.
lay_out_release() {
  fallback=
  target "$1"
  if [ "$1" = x86-64 ]; then
    fallback=$2/lib/terapart/terapart-portable
    compile command "$fallback"
    compile library "$2/lib/terapart/libterapart-portable.so"
    target x86-64-v3
  fi
  lay_out "$2"
}
