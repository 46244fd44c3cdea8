//! Each macro takes the outline of a released item, and writes code that relies on all of it.

/// Calls each function of a type or module from one with the released signature. Generic parameters
/// stand in square brackets, and `this` is `self`.
macro_rules! functions {
    ($owner:ident { $(
        fn $name:ident $([$($generics:tt)*])? ($($argument:ident: $type:ty),*) $(-> $result:ty)?;
    )* }) => {
        const _: () = {$(
            fn $name<$($($generics)*)?>($($argument: $type),*) $(-> $result)? {
                $owner::$name($($argument),*)
            }
        )*};
    };
}

macro_rules! constants {
    ($owner:ident { $($name:ident: $type:ty),* $(,)? }) => {
        $(const _: $type = $owner::$name;)*
    };
}

macro_rules! implements {
    ($type:ty: $($trait:path),*) => {
        const _: () = {
            const fn has_traits<T: $($trait +)*>() {}
            has_traits::<$type>()
        };
    };
}

/// Two names of one type.
macro_rules! same_type {
    ($one:ty, $other:ty) => {
        const _: fn(*mut $one) -> *mut $other = |pointer| pointer;
    };
}

/// A struct that may get more fields.
macro_rules! some_fields {
    ($struct:ty { $($field:ident: $type:ty),* $(,)? }) => {
        $(const _: fn(&mut $struct) -> *mut $type = |it| &raw mut it.$field;)*
    };
}

/// A struct that a user can write out, so that a new field is a break.
macro_rules! all_fields {
    ($struct:ty { $($field:ident: $type:ty),* $(,)? }) => {
        some_fields!($struct { $($field: $type),* });
        const _: () = {
            type Struct = $struct;
            let _ = |$($field: $type),*| Struct { $($field),* };
        };
    };
}

/// An enum that may get more variants.
macro_rules! some_variants {
    ($enum:ty { $($variant:ident $(($($tuple:tt)*))? $({$($fields:tt)*})?),* $(,)? }) => {
        const _: () = {
            type Enum = $enum;
            $(variant!(Enum::$variant $(($($tuple)*))? $({$($fields)*})?);)*
        };
    };
}

/// An enum that a user can match without a wildcard, so that a new variant is a break.
macro_rules! all_variants {
    ($enum:ty { $($variant:ident $(($($tuple:tt)*))? $({$($fields:tt)*})?),* $(,)? }) => {
        some_variants!($enum { $($variant $(($($tuple)*))? $({$($fields)*})?),* });
        const _: fn(&$enum) = |it| {
            type Enum = $enum;
            match it { $(Enum::$variant { .. } => {})* }
        };
    };
}

/// Builds a variant, or takes it apart if it may get more fields.
macro_rules! variant {
    ($enum:ident::$variant:ident) => {
        let _: fn() -> $enum = || $enum::$variant;
    };
    ($enum:ident::$variant:ident($($type:ty),*)) => {
        let _: fn($($type),*) -> $enum = $enum::$variant;
    };
    ($enum:ident::$variant:ident { $($field:ident: $type:ty),* }) => {
        let _ = |$($field: $type),*| $enum::$variant { $($field),* };
    };
    ($enum:ident::$variant:ident { $($field:ident: $type:ty,)* .. }) => {
        let _ = |it: $enum| {
            if let $enum::$variant { $($field,)* .. } = it {
                $(let _: $type = $field;)*
            }
        };
    };
}
