# shellcheck shell=bash disable=SC2154
# make install, and pkg-config.

test_install_stages_the_whole_layout_without_cargo() {
    use openmpi
    with_build openmpi
    local version top=stage/opt/tarn headers=("$root"/include/*)
    version=$(pkg-config --modversion tarn)
    (umask 077 && tarn_make install DESTDIR="$PWD/stage" PREFIX=/opt/tarn LIBDIR=lib64 CARGO=no-cargo)
    diff <(find stage ! -type d | LC_ALL=C sort) <(printf "$top/%s\n" \
        "${headers[@]#"$root"/}" lib64/cmake/tarn/tarn{Config,ConfigVersion,Targets}.cmake \
        lib64/libtarn{.a,.so,.so.0,".so.$version",_fortran.a} lib64/pkgconfig/tarn{-fortran,}.pc \
        {include,lib64/tarn/fortran}/tarn{.mod,_particles.inc} share/doc/tarn/LICENSE-{APACHE,MIT} | LC_ALL=C sort)
    [[ -z $(find stage ! -perm -444) ]]
    says 'SONAME.*\[libtarn\.so\.0\]' readelf -d "$top/lib64/libtarn.so"
    says '^/opt/tarn/lib64$' pkg-config --variable=libdir "$top/lib64/pkgconfig/tarn.pc"
    fails grep -rIF -e "$PWD" -e "$root" stage
}

test_install_without_a_fortran_compiler() {
    with_build openmpi
    tarn_make install PREFIX="$PWD/prefix" FC=no
    [[ -f prefix/lib/libtarn.so && -z $(find prefix -name '*fortran*' -o -name '*.mod') ]]
}

test_install_into_a_path_with_special_characters() {
    use openmpi
    with_build openmpi
    tarn_make install PREFIX="$PWD/R&D tools" FC=no
    # shellcheck disable=SC2162 # pkg-config quotes with backslashes
    read -a tarn < <(PKG_CONFIG_PATH="$PWD/R&D tools/lib/pkgconfig" pkg-config --cflags --libs tarn)
    "$MPICC" "$programs/two_ranks.c" "${tarn[@]}" -o program
    says 'R&D tools' ldd program
    runs_on_two_ranks ./program
}

link_both_ways() {
    "$MPICC" "${strict[@]}" "$programs/two_ranks.c" "${tarn[@]}" -o shared
    needs shared libtarn.so.0
    runs_on_two_ranks ./shared
    local private
    read -ra private < <(pkg-config --static --cflags --libs tarn)
    "$MPICC" "${strict[@]}" "$programs/two_ranks.c" "${private[@]/#-ltarn/-l:libtarn.a}" -o static
    fails needs static libtarn
    runs_on_two_ranks ./static
}

test_pkg_config_links_shared_and_static() { for_each_build link_both_ways; }

test_pkg_config_serves_a_program_without_mpi() {
    use openmpi
    cc "${strict[@]}" "$programs/one_process.c" "${tarn[@]}" -o program
    says "^sampled with Tarn $(pkg-config --modversion tarn)\$" ./program
}
