//! A context of z3: its errors, and the expressions that live in it.

use std::ffi::{CStr, CString, c_char, c_uint};

use aps_encoding::Sort;
use cltl_syntax::Int;
use z3_sys::*;

use crate::BackendError;

/// The oldest z3 that the tests run against.
const LEAST_VERSION: [c_uint; 3] = [4, 8, 12];

/// The version of the library that was loaded, if it is recent enough.
pub(super) fn version() -> Result<String, BackendError> {
    let [mut major, mut minor, mut build, mut revision] = [0; 4];
    // SAFETY: the four numbers outlive the call.
    unsafe { Z3_get_version(&mut major, &mut minor, &mut build, &mut revision) };
    let found = format!("{major}.{minor}.{build}.{revision}");
    if [major, minor, build] < LEAST_VERSION {
        let least = LEAST_VERSION.map(|it| it.to_string()).join(".");
        return Err(BackendError::TooOld { found, least });
    }
    Ok(found)
}

/// # Safety
/// `string` is null or points to a NUL-terminated string.
pub(super) unsafe fn text(string: *const c_char) -> String {
    if string.is_null() {
        return String::new();
    }
    // SAFETY: not null, and the caller vouches for the rest.
    unsafe { CStr::from_ptr(string) }.to_string_lossy().into_owned()
}

/// A function of z3 that makes an expression of any number of operands.
pub(super) type Operator =
    unsafe extern "C" fn(Z3_context, c_uint, *const Z3_ast) -> Option<Z3_ast>;

/// Every expression that a method gives lives as long as the context. Those that it takes must be
/// its own.
pub(super) struct Context {
    pub(super) raw: Z3_context,
    kept: Vec<Z3_ast>,
}

impl Context {
    pub(super) fn new() -> Result<Self, BackendError> {
        version()?;
        let failed = || BackendError::Reported("no context could be made".to_owned());
        // SAFETY: each pointer is checked before use, and the configuration is deleted once.
        unsafe {
            let configuration = Z3_mk_config().ok_or_else(failed)?;
            let raw = Z3_mk_context_rc(configuration);
            Z3_del_config(configuration);
            let raw = raw.ok_or_else(failed)?;
            // The default handler ends the program.
            Z3_set_error_handler(raw, None);
            Ok(Self { raw, kept: Vec::new() })
        }
    }

    /// Whether the last call succeeded. Its error lasts only until the next call.
    pub(super) fn status(&self) -> Result<(), BackendError> {
        // SAFETY: the context is alive, and the message is copied at once.
        unsafe {
            match Z3_get_error_code(self.raw) {
                ErrorCode::Ok => Ok(()),
                code => Err(BackendError::Reported(text(Z3_get_error_msg(self.raw, code)))),
            }
        }
    }

    /// What the last call made, unless it failed.
    pub(super) fn made<T>(&self, returned: Option<T>) -> Result<T, BackendError> {
        self.status()?;
        returned.ok_or_else(|| BackendError::Garbage("a result is missing".to_owned()))
    }

    /// Makes an expression and holds on to it, as z3 would free it during the next call.
    pub(super) fn keep(
        &mut self,
        make: impl FnOnce(Z3_context) -> Option<Z3_ast>,
    ) -> Result<Z3_ast, BackendError> {
        let expression = self.made(make(self.raw))?;
        // SAFETY: the expression has just been made in this context.
        unsafe { Z3_inc_ref(self.raw, expression) };
        self.kept.push(expression);
        Ok(expression)
    }

    /// A new constant, and the declaration by which a model knows it.
    pub(super) fn constant(&mut self, sort: Sort) -> Result<(Z3_ast, Z3_func_decl), BackendError> {
        let name = i32::try_from(self.kept.len()).unwrap_or(-1);
        // SAFETY: the context keeps its basic sorts and its symbols alive. It refuses the name -1.
        let constant = self.keep(|raw| unsafe {
            let symbol = Z3_mk_int_symbol(raw, name)?;
            let sort = if sort == Sort::Bool { Z3_mk_bool_sort(raw) } else { Z3_mk_int_sort(raw) };
            Z3_mk_const(raw, symbol, sort?)
        })?;
        // SAFETY: a constant is an application, and keeps its declaration alive.
        let declaration =
            unsafe { Z3_to_app(self.raw, constant).and_then(|it| Z3_get_app_decl(self.raw, it)) };
        Ok((constant, self.made(declaration)?))
    }

    pub(super) fn apply(
        &mut self,
        operator: Operator,
        operands: &[Z3_ast],
    ) -> Result<Z3_ast, BackendError> {
        // SAFETY: the slice holds expressions of this context, and outlives the call.
        self.keep(|raw| unsafe { operator(raw, operands.len() as c_uint, operands.as_ptr()) })
    }

    pub(super) fn numeral(&mut self, number: &Int) -> Result<Z3_ast, BackendError> {
        // SAFETY: the context keeps its basic sorts alive, and the string outlives the call.
        self.keep(|raw| unsafe {
            let sort = Z3_mk_int_sort(raw)?;
            match i64::try_from(number) {
                Ok(small) => Z3_mk_int64(raw, small, sort),
                Err(_) => Z3_mk_numeral(raw, CString::new(number.to_string()).ok()?.as_ptr(), sort),
            }
        })
    }

    pub(super) fn integer(&self, numeral: Z3_ast) -> Result<Int, BackendError> {
        let mut small = 0;
        // SAFETY: the numeral is this context's, and the string is copied at once.
        let digits = unsafe {
            if Z3_get_numeral_int64(self.raw, numeral, &mut small) {
                return Ok(small.into());
            }
            text(Z3_get_numeral_string(self.raw, numeral))
        };
        digits.parse().map_err(|_| BackendError::Garbage(format!("`{digits}` is no integer")))
    }
}

impl Drop for Context {
    fn drop(&mut self) {
        // SAFETY: each reference was taken in `keep`, and the context is deleted last and once.
        unsafe {
            self.kept.iter().rev().for_each(|&expression| Z3_dec_ref(self.raw, expression));
            Z3_del_context(self.raw);
        }
    }
}
