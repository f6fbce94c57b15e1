//! The result of a call of a transport.

use tarn_core::TransportError;

pub type Sent = Result<(), TransportError>;

/// 0 is success, for callbacks as for MPI.
pub fn sent(code: core::ffi::c_int) -> Sent {
    if code == 0 { Ok(()) } else { Err(TransportError(code)) }
}
