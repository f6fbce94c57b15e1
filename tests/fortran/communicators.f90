! Both kinds of communicator. One item a rank makes the sample's size the communicator's.
program communicators
    use checks
    use mpi_f08, only: MPI_Comm_rank, MPI_Finalize, MPI_Init, everyone => MPI_COMM_WORLD
    implicit none
    type(tarn_config), parameter :: config = tarn_config(k=10, seed=1)
    type(tarn_resampler) :: resampler
    integer(int32) :: rank

    call outside_mpi()
    call MPI_Init()
    call MPI_Comm_rank(everyone, rank)
    my_rank = rank
    call integer_handles()
    call f08_handles()
    call MPI_Finalize()
    call outside_mpi()
    print "(a)", "all checks passed"
contains
    subroutine check_ranks(sampler, init_status, ranks)
        type(tarn_sampler), intent(inout) :: sampler
        integer, intent(in) :: init_status, ranks
        integer :: status
        call check_ok(sampler, init_status)
        call tarn_process_batch(sampler, [1.0], my_rank, status)
        call check(status == TARN_OK .and. tarn_size(sampler) == ranks, "the sampler spans the communicator")
        call tarn_free(sampler)
    end subroutine

    subroutine check_resampler(init_status, ranks)
        integer, intent(in) :: init_status, ranks
        type(tarn_outcome) :: outcome
        integer :: status, copies(1)
        call check(init_status == TARN_OK, tarn_resampler_error(resampler))
        call tarn_resample(resampler, tarn_resampling(size=6), copies, outcome, status)
        call check(status == TARN_OK .and. copies(1) == 6 / ranks, "the resampler spans the communicator")
        call tarn_resampler_free(resampler)
    end subroutine

    subroutine integer_handles()
        use mpi
        type(tarn_sampler) :: sampler
        integer(int32) :: alone, ierror
        integer :: status
        call tarn_init(MPI_COMM_WORLD, config, sampler, status)
        call check_ranks(sampler, status, 2)
        call MPI_Comm_split(MPI_COMM_WORLD, rank, 0_int32, alone, ierror)
        call tarn_init(alone, config, sampler, status)
        call MPI_Comm_free(alone, ierror)
        call check_ranks(sampler, status, 1)
        call tarn_init(MPI_COMM_NULL, config, sampler, status)
        call check_error(sampler, status, TARN_ERR_ARGUMENT, "MPI_COMM_NULL")
        call tarn_resampler_init(MPI_COMM_WORLD, 1, resampler, status)
        call check_resampler(status, 2)
        call tarn_resampler_init(int(MPI_COMM_SELF, int64), 1_int64, resampler, status)
        call check_resampler(status, 1)
        call tarn_resampler_init(MPI_COMM_NULL, 1, resampler, status)
        call check(status == TARN_ERR_ARGUMENT, "no ranks")
        call check(index(tarn_resampler_error(resampler), "_NULL") > 0, "the message names the communicator")
    end subroutine

    subroutine f08_handles()
        use mpi_f08
        type(tarn_sampler) :: sampler
        type(MPI_Comm) :: copy
        integer :: status
        call tarn_init(MPI_COMM_SELF, config, sampler, status)
        call check_ranks(sampler, status, 1)
        call MPI_Comm_dup(MPI_COMM_WORLD, copy)
        call tarn_init(copy, config, sampler, status)
        call MPI_Comm_free(copy)
        call check_ranks(sampler, status, 2)
        call tarn_init(MPI_COMM_WORLD, tarn_config(k=10 + my_rank), sampler, status)
        call check(status == TARN_ERR_MISMATCH, "ranks that disagree")
        call tarn_resampler_init(MPI_COMM_WORLD, 1, resampler, status)
        call check_resampler(status, 2)
    end subroutine

    subroutine outside_mpi()
        use mpi_f08
        type(tarn_sampler) :: sampler
        integer :: status
        call tarn_init(MPI_COMM_WORLD, config, sampler, status)
        call check_error(sampler, status, TARN_ERR_STATE, "MPI")
        call tarn_resampler_init(MPI_COMM_WORLD, 1, resampler, status)
        call check(status == TARN_ERR_STATE, "a resampler outside MPI")
    end subroutine
end program
