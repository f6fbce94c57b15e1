! For scripts/build-fortran.sh: the check that the module makes at every init, before the library exists.
module compiler_check
    use, intrinsic :: iso_c_binding
    implicit none
    include "glue_types.inc"
contains
    include "descriptors.inc"
end module

program probe
    use, intrinsic :: iso_fortran_env, only: output_unit
    use compiler_check
    implicit none
    character(:), allocatable :: fault
    ! This line tells a crash from a program that cannot run here at all, as one from a cross compiler.
    print "(a)", "started"
    flush (output_unit)
    fault = trim(compiler_fault())
    print "(a)", "fault:"//fault
end program
