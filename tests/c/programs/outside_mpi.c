/* Tarn before MPI_Init, and in and after MPI_Finalize. A program of its own, linked with the shared library. */
#include "../support/check.h"

static void check_mpi_is_needed(const tarn_config *config) {
    tarn_sampler *sampler;
    RETURNS(TARN_ERR_STATE, tarn_init(MPI_COMM_WORLD, config, &sampler));
    SAYS(NULL, "MPI");
    CHECK(sampler == NULL);
    OK(tarn_init_local(config, &sampler));
    OK(tarn_select(sampler));
    tarn_free(sampler);
}

/* Each call in turn, with one item on each of at most two ranks. */
static void check_resampling_gives(tarn_status status, tarn_resampler *resampler) {
    const tarn_batch batch = tarn_batch_of(NULL, 1, 0);
    const tarn_resampling how = tarn_resampling_of(2);
    tarn_plan plan = tarn_plan_of();
    uint32_t copies = 0;
    char out[2] = "";
    RETURNS(status, tarn_resample(resampler, &batch, &how, &copies, NULL));
    RETURNS(status, tarn_move(resampler, &copies, "x", 1, out, sizeof out));
    RETURNS(status, tarn_get_plan(resampler, &copies, &plan));
    CHECK(status == TARN_OK ? out[0] == 'x' : copies == 0 && out[0] == 0);
}

static void check_resampler_needs_mpi(void) {
    tarn_resampler *resampler;
    RETURNS(TARN_ERR_STATE, tarn_resampler_init(MPI_COMM_WORLD, 1, &resampler));
    RESAMPLER_SAYS(NULL, "MPI");
    CHECK(resampler == NULL);
    OK(tarn_resampler_init_local(1, &resampler));
    check_resampling_gives(TARN_OK, resampler);
    tarn_resampler_free(resampler);
}

/* The way in which libraries clean up: MPI_Finalize first deletes the attributes of MPI_COMM_SELF. */
static int free_in_finalize(MPI_Comm comm, int key, void *sampler, void *done) {
    (void)comm, (void)key;
    OK(tarn_select(sampler));
    tarn_free(sampler);
    *(int *)done = 1;
    return MPI_SUCCESS;
}

int main(void) {
    int started, ended, key, cleaned_up = 0;
    tarn_config config = tarn_config_of(10, 1);
    tarn_sampler *freed_early, *freed_by_mpi, *freed_late;
    tarn_resampler *resampler;
    check_mpi_is_needed(&config);
    check_resampler_needs_mpi();
    MPI_Initialized(&started);
    CHECK_THAT(!started, "Tarn started MPI");

    MPI_Init(NULL, NULL);
    OK(tarn_init(MPI_COMM_WORLD, &config, &freed_early));
    OK(tarn_init(MPI_COMM_WORLD, &config, &freed_late));
    tarn_batch batch = tarn_batch_of((double[]){1}, 1, (uint64_t)tarn_rank(freed_late));
    OK(tarn_process_batch(freed_late, &batch));
    tarn_free(freed_early);
    OK(tarn_resampler_init(MPI_COMM_WORLD, 1, &resampler));
    check_resampling_gives(TARN_OK, resampler);
    MPI_Finalized(&ended);
    CHECK_THAT(!ended, "Tarn stopped MPI");
    OK(tarn_init(MPI_COMM_WORLD, &config, &freed_by_mpi));
    MPI_Comm_create_keyval(MPI_COMM_NULL_COPY_FN, free_in_finalize, &key, &cleaned_up);
    MPI_Comm_set_attr(MPI_COMM_SELF, key, freed_by_mpi);
    MPI_Finalize();
    CHECK(cleaned_up);

    tarn_item item;
    OK(tarn_local_sample(freed_late, &item, NULL, 1, NULL));
    CHECK(item.id == batch.first_id);
    RETURNS(TARN_ERR_STATE, tarn_select(freed_late));
    RETURNS(TARN_ERR_STATE, tarn_reset(freed_late, 2));
    tarn_free(freed_late);
    check_resampling_gives(TARN_ERR_STATE, resampler);
    RESAMPLER_SAYS(resampler, "no longer running");
    tarn_resampler_free(resampler);
    check_mpi_is_needed(&config);
    check_resampler_needs_mpi();
    return 0;
}
