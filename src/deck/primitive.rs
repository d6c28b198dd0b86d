//! How a body's values, in the order of its cards, become named and typed fields, and back.

use glam::DVec3;

/// A field of a [`Primitive`](super::Primitive), which takes one or three values of a card.
pub trait CardValue {
    /// Values that a half-typed body lacks are zero, as blank fields are.
    fn take(values: &mut impl Iterator<Item = f64>) -> Self;

    fn put(self, values: &mut Vec<f64>);
}

impl CardValue for f64 {
    fn take(values: &mut impl Iterator<Item = f64>) -> Self {
        values.next().unwrap_or(0.0)
    }

    fn put(self, values: &mut Vec<f64>) {
        values.push(self);
    }
}

impl CardValue for DVec3 {
    fn take(values: &mut impl Iterator<Item = f64>) -> Self {
        Self::from_array(std::array::from_fn(|_| f64::take(values)))
    }

    fn put(self, values: &mut Vec<f64>) {
        values.extend(self.to_array());
    }
}

impl CardValue for usize {
    fn take(values: &mut impl Iterator<Item = f64>) -> Self {
        f64::take(values) as Self
    }

    fn put(self, values: &mut Vec<f64>) {
        values.push(self as f64);
    }
}

impl CardValue for bool {
    fn take(values: &mut impl Iterator<Item = f64>) -> Self {
        f64::take(values) != 0.0
    }

    fn put(self, values: &mut Vec<f64>) {
        values.push(self.into());
    }
}

/// Declares each type of body once, with its fields in the order of its cards as `name: Type = (label, role)`.
macro_rules! body_types {
    ($(
        $(#[$doc:meta])* $variant:ident $(($size:ident: $size_type:ty))?
        { $($field:ident: $field_type:ty = $label:expr),* }
    )*) => {
        /// A type of body, as a lead card names it.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum BodyType {
            $($(#[$doc])* $variant $(($size_type))?,)*
        }

        /// The values that a body's cards start with, by name. For most types that is all of them; the points and
        /// planes that follow in the others are read in place, since there may be a million.
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub enum Primitive {
            $($(#[$doc])* $variant { $($size: $size_type,)? $($field: $field_type,)* },)*
        }

        impl BodyType {
            /// The label and role of each field of the type's [`Primitive`].
            pub(super) fn head(self) -> &'static [(&'static str, ValueRole)] {
                match self {
                    $(Self::$variant { .. } => &[$($label),*],)*
                }
            }
        }

        impl BodyParameters {
            pub fn primitive(&self) -> Primitive {
                let values = &mut self.values.iter().copied();
                match self.kind {
                    $(BodyType::$variant $(($size))? => {
                        Primitive::$variant { $($size,)? $($field: CardValue::take(values),)* }
                    })*
                }
            }
        }

        impl From<Primitive> for BodyParameters {
            fn from(primitive: Primitive) -> Self {
                let mut values = Vec::new();
                let kind = match primitive {
                    $(Primitive::$variant { $($size,)? $($field,)* } => {
                        $($field.put(&mut values);)*
                        BodyType::$variant $(($size))?
                    })*
                };
                Self { kind, values }
            }
        }
    };
}
pub(super) use body_types;
