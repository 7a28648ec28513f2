//! Polling a device that may be lost.
//!
//! wgpu's `Device::poll` panics when the driver reports a loss, and no other call can wait. So that
//! one panic is caught here, and kept from the panic hook. It is raised with no lock held.

use std::any::Any;
use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use super::GpuError;

thread_local!(static IS_POLLING: Cell<bool> = const { Cell::new(false) });

/// `Device::poll`, with a lost device as an error. It gives `false` if a wait ran out of time.
pub fn poll(device: &wgpu::Device, kind: wgpu::PollType) -> Result<bool, GpuError> {
    hide_losses_from_the_hook();
    let was_polling = IS_POLLING.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(|| device.poll(kind)));
    IS_POLLING.set(was_polling);
    match outcome {
        Ok(Ok(_)) => Ok(true),
        Ok(Err(wgpu::PollError::Timeout)) => Ok(false),
        // A callback of the application's has panicked.
        Err(payload) if !is_loss(&*payload) => panic::resume_unwind(payload),
        Ok(Err(_)) | Err(_) => Err(GpuError::DeviceLost),
    }
}

fn is_loss(payload: &dyn Any) -> bool {
    payload.downcast_ref::<String>().is_some_and(|text| text.starts_with("Error in Device::poll"))
}

/// Every other panic goes on to the hook that was there.
fn hide_losses_from_the_hook() {
    static INSTALLED: Once = Once::new();
    if cfg!(panic = "unwind") && !std::thread::panicking() {
        INSTALLED.call_once(|| {
            let hook = panic::take_hook();
            panic::set_hook(Box::new(move |panic| {
                if !(IS_POLLING.get() && is_loss(panic.payload())) {
                    hook(panic);
                }
            }));
        });
    }
}
