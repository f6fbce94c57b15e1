/* Watches and fails Tarn's MPI calls through the profiling interface. Tests make their own calls as PMPI_. */
#ifndef MPI_SPY_H
#define MPI_SPY_H

extern struct mpi_spy {
    _Atomic int handles; /* communicators, datatypes, operations and error handlers not yet freed */
    _Atomic long all_reduces, all_gathers, send_receives;
    _Atomic long bytes_sent;      /* by MPI_Sendrecv */
    _Atomic long largest_message; /* bytes */
    _Atomic long calls;           /* that can be failed: communication, and the making of handles */
    _Atomic long failing_call;    /* counted from 1; 0 for none */
    const char *_Atomic failed;   /* the function that was failed, or null */
    void (*before_dup)(void);     /* if not null, runs at the start of MPI_Comm_dup */
} mpi;

/* Starts everything but `handles` and `before_dup` anew. */
void mpi_watch(long failing_call);

#endif
