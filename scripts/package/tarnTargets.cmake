# Defines tarn::tarn, tarn::tarn_static, tarn::mpi and, if `fortran` is true, tarn::fortran and tarn::fortran_static.
# Further arguments go to add_library.
function(tarn_import_targets include_dir lib_dir fortran)
  # Whichever MPI the host project found, so that it comes after Tarn on the link line.
  set(mpi "")
  foreach(language C CXX Fortran)
    list(APPEND mpi "$<LINK_ONLY:$<TARGET_NAME_IF_EXISTS:MPI::MPI_${language}>>")
  endforeach()

  add_library(tarn::tarn SHARED IMPORTED ${ARGN})
  set_target_properties(tarn::tarn PROPERTIES
    IMPORTED_LOCATION "${lib_dir}/libtarn.so"
    INTERFACE_INCLUDE_DIRECTORIES "${include_dir}")

  add_library(tarn::tarn_static STATIC IMPORTED ${ARGN})
  set_target_properties(tarn::tarn_static PROPERTIES
    IMPORTED_LOCATION "${lib_dir}/libtarn.a"
    INTERFACE_INCLUDE_DIRECTORIES "${include_dir}"
    INTERFACE_LINK_LIBRARIES "${mpi};pthread;dl;m")

  # FindMPI defines a target only for each language that the project enables.
  add_library(tarn::mpi INTERFACE IMPORTED ${ARGN})
  set_target_properties(tarn::mpi PROPERTIES
    INTERFACE_LINK_LIBRARIES "$<TARGET_NAME_IF_EXISTS:MPI::MPI_C>;$<TARGET_NAME_IF_EXISTS:MPI::MPI_CXX>")

  if(fortran)
    foreach(kind "" _static)
      add_library(tarn::fortran${kind} STATIC IMPORTED ${ARGN})
      set_target_properties(tarn::fortran${kind} PROPERTIES
        IMPORTED_LOCATION "${lib_dir}/libtarn_fortran.a"
        INTERFACE_LINK_LIBRARIES "tarn::tarn${kind};${mpi}")
    endforeach()
  endif()
endfunction()
