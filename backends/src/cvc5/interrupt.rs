//! Stopping a search of cvc5, which has no function for that.
//!
//! cvc5 calls its plugins before each check of its theories, on the thread that searches, and it
//! reads its resource limit anew at each step. So a plugin can end the search by lowering that
//! limit. Cutting a search into slices with a time limit would not do: each slice goes through all
//! assertions again, and on a large query a short one never gets further.

use std::cell::{Cell, RefCell};
use std::ffi::{CStr, c_char, c_void};
use std::ptr;
use std::rc::Rc;
use std::time::Instant;

use cvc5_sys as sys;

use super::solver::checked;
use crate::backend::POLL;
use crate::memory::{self, MemoryLimit};
use crate::{BackendError, Cancel, Unknown};

const NO_LIMIT: &CStr = c"0";
const LEAST_LIMIT: &CStr = c"1";

/// The plugin of one solver. cvc5 keeps pointers to both parts. They are in an `Rc`, which is never
/// cloned, because moving a `Box` would claim that nothing else points to its contents.
pub(super) struct Interrupter {
    plugin: Rc<Cell<sys::Plugin>>,
    watch: Rc<Watch>,
}

struct Watch {
    solver: *mut sys::Solver,
    memory: MemoryLimit,
    next_sample: Cell<Instant>,
    /// The token of the search that is under way.
    cancel: RefCell<Option<Cancel>>,
    /// Why that search has been interrupted.
    reason: RefCell<Option<Unknown>>,
}

impl Interrupter {
    /// # Safety
    /// `solver` is alive whenever a method is called, and is deleted before this is dropped.
    pub(super) unsafe fn new(solver: *mut sys::Solver, memory: MemoryLimit) -> Self {
        let (cancel, reason) = Default::default();
        let next_sample = Cell::new(Instant::now());
        let watch = Rc::new(Watch { solver, memory, next_sample, cancel, reason });
        let plugin = sys::Plugin {
            check: Some(on_theory_check),
            get_name: Some(name),
            d_check_state: Rc::as_ptr(&watch).cast_mut().cast(),
            ..Default::default()
        };
        Self { plugin: Rc::new(Cell::new(plugin)), watch }
    }

    /// cvc5 takes a plugin only before its first assertion.
    pub(super) fn install(&self) -> Result<(), BackendError> {
        // SAFETY: the plugin and its state stay in place until the solver has been deleted.
        unsafe { sys::add_plugin(self.watch.solver, self.plugin.as_ptr()) };
        checked(())
    }

    /// Runs `search`, and interrupts it once `cancel` fires or the memory runs out.
    pub(super) fn during<T>(
        &self,
        cancel: &Cancel,
        search: impl FnOnce() -> T,
    ) -> Result<T, BackendError> {
        self.watch.cancel.replace(Some(cancel.clone()));
        let result = search();
        self.watch.cancel.take();
        if self.watch.reason.take().is_some() {
            self.watch.set_resource_limit(NO_LIMIT);
            checked(())?;
        }
        Ok(result)
    }

    /// Why the search that is under way has been interrupted, if it has.
    pub(super) fn reason(&self) -> Option<Unknown> {
        self.watch.reason.borrow().clone()
    }

    pub(super) fn is_out_of_memory(&self) -> bool {
        self.watch.is_out_of_memory()
    }
}

impl Watch {
    /// A sample reads a file, so between two samples the answer is no.
    fn is_out_of_memory(&self) -> bool {
        let now = Instant::now();
        if now < self.next_sample.get() {
            return false;
        }
        self.next_sample.set(now + POLL);
        self.memory.is_exceeded_by(|| memory::resident(std::process::id())) || memory::is_scarce()
    }

    fn interrupt_if_due(&self) {
        let Some(cancel) = &*self.cancel.borrow() else { return };
        let reason = if self.reason.borrow().is_some() {
            return;
        } else if self.is_out_of_memory() {
            Unknown::OutOfMemory
        } else if cancel.is_cancelled() {
            Unknown::Cancelled
        } else {
            return;
        };
        self.reason.replace(Some(reason));
        self.set_resource_limit(LEAST_LIMIT);
    }

    fn set_resource_limit(&self, limit: &'static CStr) {
        // SAFETY: the solver is alive, and only this thread uses it. Under this name the limit is
        // one of the few options that may change at any time; setting it only stores a number.
        unsafe {
            sys::set_option(self.solver, c"reproducible-resource-limit".as_ptr(), limit.as_ptr());
        }
    }
}

/// Gives the lemmas that the plugin adds, which are none.
///
/// # Safety
/// `count` can be written, and `watch` points to a [`Watch`].
unsafe extern "C" fn on_theory_check(count: *mut usize, watch: *mut c_void) -> *const sys::Term {
    // SAFETY: cvc5 passes a number of its own, and the state that `Interrupter::new` gave it.
    unsafe {
        *count = 0;
        (*watch.cast::<Watch>()).interrupt_if_due();
    }
    ptr::null()
}

extern "C" fn name() -> *const c_char {
    c"interrupt".as_ptr()
}
