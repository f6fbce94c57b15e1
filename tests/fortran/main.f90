! The Fortran module on two ranks, with any compiler and either size of default integer.
program main
    use arrays
    use blocks
    use feeders
    use files
    use life_cycle
    use particles
    use questions
    use resampling
    use sections
    use several
    use summaries
    use tracking
    use world, only: begin_tests, end_tests
    implicit none

    call begin_tests()
    call weighted_layouts()
    call uniform_counts()
    call payloads()
    call wrong_lengths()
    call test_sections()
    call test_feeders()
    call test_blocks()
    call test_tracking()
    call test_several()
    call test_files()
    call test_summaries()
    call estimates_and_counters()
    call restart()
    call test_questions()
    call test_resampling()
    call test_particles()
    call end_tests()
end program
