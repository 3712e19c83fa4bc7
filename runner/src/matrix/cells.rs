//! A caller's numbers in memory: f32 or f64, in any order.

use std::cell::RefCell;
use std::ops::Range;

use orthant_core::Real;

/// `f32` or `f64`. The trait is sealed.
#[expect(private_bounds)]
pub trait Float: Real + Width {}

/// What differs between the two floats.
pub(crate) trait Width: Sized {
    fn cells(grid: Grid<'_, Self>) -> Cells<'_>;

    /// The cells as they lie, if they are of this type and in the order of the rows.
    fn packed(cells: Cells<'_>) -> Option<&[Self]>;

    /// Lends an empty list that this thread has used before, so that a block allocates nothing.
    fn with_spare<R>(work: impl FnOnce(&mut Vec<Self>) -> R) -> R;
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Cells<'a> {
    Single(Grid<'a, f32>),
    Double(Grid<'a, f64>),
}

/// Cells are counted row after row, however they lie.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Grid<'a, T> {
    Packed(&'a [T]),
    Strided {
        values: &'a [T],
        columns: usize,
        strides: [usize; 2],
    },
    /// `ArrayView2` spelled out, since the alias would keep the lifetime from shrinking.
    #[cfg(feature = "ndarray")]
    Array(ndarray::ArrayBase<ndarray::ViewRepr<&'a T>, ndarray::Ix2, T>),
}

macro_rules! float {
    ($float:ty, $variant:ident) => {
        impl Float for $float {}

        impl Width for $float {
            fn cells(grid: Grid<'_, Self>) -> Cells<'_> {
                Cells::$variant(grid)
            }

            #[inline]
            fn packed(cells: Cells<'_>) -> Option<&[Self]> {
                match cells {
                    Cells::$variant(Grid::Packed(values)) => Some(values),
                    _ => None,
                }
            }

            fn with_spare<R>(work: impl FnOnce(&mut Vec<Self>) -> R) -> R {
                thread_local!(static SPARE: RefCell<Vec<Vec<$float>>> = RefCell::default());
                let mut list = SPARE.with_borrow_mut(Vec::pop).unwrap_or_default();
                let result = work(&mut list);
                list.clear();
                SPARE.with_borrow_mut(|spare| spare.push(list));
                result
            }
        }
    };
}
float!(f32, Single);
float!(f64, Double);

impl Cells<'_> {
    #[inline]
    pub(super) fn get(&self, at: usize) -> f64 {
        match self {
            Self::Single(grid) => grid.get(at).into(),
            Self::Double(grid) => grid.get(at),
        }
    }

    /// Appends the cells in `span`, which covers whole rows.
    pub(super) fn append<T: Real>(&self, span: Range<usize>, out: &mut Vec<T>) {
        match self {
            Self::Single(grid) => grid.append(span, out),
            Self::Double(grid) => grid.append(span, out),
        }
    }
}

impl<T: Real> Grid<'_, T> {
    #[inline]
    fn get(&self, at: usize) -> T {
        match *self {
            Self::Packed(values) => values[at],
            Self::Strided {
                values,
                columns,
                strides,
            } => values[at / columns * strides[0] + at % columns * strides[1]],
            #[cfg(feature = "ndarray")]
            Self::Array(array) => array[[at / array.ncols(), at % array.ncols()]],
        }
    }

    fn append<U: Real>(&self, span: Range<usize>, out: &mut Vec<U>) {
        let convert = |value: &T| U::of(value.to_f64());
        let rows = |columns: usize| {
            span.clone()
                .step_by(columns.max(1))
                .map(move |at| at / columns)
        };
        match *self {
            Self::Packed(values) => out.extend(values[span].iter().map(convert)),
            Self::Strided {
                values,
                columns,
                strides,
            } => {
                for row in rows(columns).map(|row| &values[row * strides[0]..]) {
                    out.extend((0..columns).map(|column| convert(&row[column * strides[1]])));
                }
            }
            #[cfg(feature = "ndarray")]
            Self::Array(array) => {
                rows(array.ncols()).for_each(|row| out.extend(array.row(row).iter().map(convert)));
            }
        }
    }
}
