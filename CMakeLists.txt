# For FetchContent and add_subdirectory: builds Tarn with its Makefile, against the MPI that the host project found,
# and gives the same targets as find_package(tarn).
cmake_minimum_required(VERSION 3.18)
file(STRINGS Cargo.toml version REGEX "^version = " LIMIT_COUNT 1)
string(REGEX MATCH "[0-9.]+" version "${version}")
project(tarn VERSION ${version} LANGUAGES C)

set(TARN_MPI_SYS auto CACHE STRING "Call MPI from the library (needs libclang): auto, yes or no")
set(TARN_BUILD_TYPE release CACHE STRING "release or debug, whatever CMAKE_BUILD_TYPE is")
option(TARN_INSTALL "Install Tarn with the host project" ON)
find_program(TARN_CARGO cargo HINTS ENV CARGO_HOME "$ENV{HOME}/.cargo" PATH_SUFFIXES bin DOC "Rust's cargo")
find_program(TARN_MAKE NAMES gmake make DOC "GNU make")
if(NOT CMAKE_SYSTEM_NAME STREQUAL "Linux")
  message(FATAL_ERROR "Tarn's C library builds only on Linux, and this is ${CMAKE_SYSTEM_NAME}.")
elseif(NOT TARN_CARGO)
  message(FATAL_ERROR "Building Tarn needs Rust, but cargo was not found. Install Rust (https://rustup.rs), set "
    "TARN_CARGO to cargo's path, or use find_package(tarn) with Tarn's binary archive.")
elseif(NOT TARN_MAKE)
  message(FATAL_ERROR "Building Tarn needs GNU make, whichever generator you use. Install it, or set TARN_MAKE.")
endif()

# A host without C has found only its own language's wrapper. Left alone, FindMPI could pair that with another MPI.
if(NOT MPI_C_COMPILER)
  foreach(wrapper IN ITEMS "${MPI_CXX_COMPILER}" "${MPI_Fortran_COMPILER}")
    string(REGEX REPLACE "mpi(cxx|c\\+\\+|CC|fort|f90)([^/]*)$" "mpicc\\2" sibling "${wrapper}")
    string(REGEX REPLACE "mpi(icpx|ifx)$" "mpiicx" sibling "${sibling}")
    string(REGEX REPLACE "mpi(icpc|ifort)$" "mpiicc" sibling "${sibling}")
    if(NOT sibling STREQUAL wrapper)
      find_program(MPI_C_COMPILER NAMES "${sibling}")
    endif()
  endforeach()
endif()
find_package(MPI COMPONENTS C)

# An MPI that was given as flags has no wrapper. Tarn is then built without mpi-sys, which suits any MPI.
set(mpicc "${MPI_C_COMPILER}")
if(NOT mpicc)
  set(mpicc "${CMAKE_C_COMPILER}")
endif()

set(built "${PROJECT_BINARY_DIR}/built")
set(make "${CMAKE_COMMAND}" -E env --unset=MAKEFLAGS "${TARN_MAKE}" --no-print-directory -C "${PROJECT_SOURCE_DIR}"
  "BUILD=${built}" "BUILD_TYPE=${TARN_BUILD_TYPE}" "MPI_SYS=${TARN_MPI_SYS}" "CARGO=${TARN_CARGO}"
  "CC=${CMAKE_C_COMPILER}" "MPICC=${mpicc}")
execute_process(COMMAND ${make} --silent requirements FC=no RESULT_VARIABLE failed ERROR_VARIABLE reason)
if(failed)
  message(FATAL_ERROR "Tarn cannot be built here.\n${reason}")
endif()

# A host may have Fortran for other things and call Tarn from C, so a compiler that does not suit Tarn is no error.
set(libraries "${built}/lib/libtarn.so" "${built}/lib/libtarn.a")
set(fortran FALSE)
set(fc no)
if(CMAKE_Fortran_COMPILER_LOADED)
  execute_process(COMMAND ${make} --silent requirements "FC=${CMAKE_Fortran_COMPILER}"
    RESULT_VARIABLE failed ERROR_VARIABLE reason)
  if(failed)
    message(WARNING "The targets tarn::fortran and tarn::fortran_static are left out.\n${reason}")
  else()
    set(fortran TRUE)
    set(fc "${CMAKE_Fortran_COMPILER}")
    list(APPEND libraries "${built}/lib/libtarn_fortran.a")
  endif()
endif()
list(APPEND make "FC=${fc}")
add_custom_target(tarn_build ALL COMMAND ${make} BYPRODUCTS ${libraries} USES_TERMINAL VERBATIM)

file(MAKE_DIRECTORY "${built}/include")
include(scripts/package/tarnTargets.cmake)
tarn_import_targets("${built}/include" "${built}/lib" ${fortran} GLOBAL)
add_dependencies(tarn::tarn tarn_build)
add_dependencies(tarn::tarn_static tarn_build)

if(TARN_INSTALL)
  include(GNUInstallDirs)
  list(JOIN make "\" \"" quoted_make)
  install(CODE "
    execute_process(COMMAND \"${quoted_make}\" install \"PREFIX=\${CMAKE_INSTALL_PREFIX}\"
      \"LIBDIR=${CMAKE_INSTALL_LIBDIR}\" RESULT_VARIABLE tarn_failed)
    if(tarn_failed)
      message(FATAL_ERROR \"Installing Tarn failed\")
    endif()")
endif()
