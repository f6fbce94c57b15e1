! tarn_insert and tarn_process_batch for one type of weights (or count) and one kind of IDs. class(*) would need no
! template, but gfortran passes array sections to it wrongly.

#ifdef WEIGHT_KIND
#define SOURCE weights
#define DECLARE_SOURCE real(WEIGHT_KIND), intent(in), contiguous, target :: weights(..)
#else
#define SOURCE count
#define DECLARE_SOURCE integer(COUNT_KIND), intent(in) :: count
#endif

subroutine INSERT(sampler, SOURCE, ids, status, payloads)
    type(tarn_sampler), intent(inout) :: sampler
    DECLARE_SOURCE
    integer(ID_KIND), intent(in), contiguous, target :: ids(..)
    integer, intent(out) :: status
    type(*), intent(in), contiguous, target, optional :: payloads(..)
    type(tarn_batch) :: batch
#ifdef WEIGHT_KIND
    batch%count = size(weights, kind=c_int64_t)
    batch%weights = address(weights)
    batch%weight_type = merge(TARN_F32, TARN_F64, kind(weights) == c_float)
#else
    batch%count = count
#endif
    call insert_arrays(sampler, batch, ids, status, payloads)
end subroutine

subroutine PROCESS(sampler, SOURCE, ids, status, payloads)
    type(tarn_sampler), intent(inout) :: sampler
    DECLARE_SOURCE
    integer(ID_KIND), intent(in), contiguous :: ids(..)
    integer, intent(out) :: status
    type(*), intent(in), contiguous, optional :: payloads(..)
    call INSERT(sampler, SOURCE, ids, status, payloads)
    call tarn_select(sampler, status)
end subroutine

#undef INSERT
#undef PROCESS
#undef WEIGHT_KIND
#undef COUNT_KIND
#undef ID_KIND
#undef SOURCE
#undef DECLARE_SOURCE
