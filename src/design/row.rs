//! One row of a design matrix: the basis functions of one piece at one parameter.

use crate::batch::Job;
use crate::{BatchError, SplineView, binomial, multi_indices};

/// A row, in memory that serves for the next one too.
#[derive(Default)]
pub(super) struct Row {
    columns: Vec<usize>,
    /// A run of entries for each derivative that was needed. The last is the one asked for.
    entries: Vec<f64>,
    /// The derivatives of the weight function, in the same order.
    denominators: Vec<f64>,
}

/// Where a row is evaluated: the span and the parameter along each axis.
type Site = [(usize, f64); 3];

impl Row {
    pub fn columns(&self) -> &[usize] {
        &self.columns
    }

    pub fn entries(&self) -> &[f64] {
        &self.entries[self.entries.len() - self.columns.len()..]
    }

    /// Becomes a row of a job whose splines have their first columns at `starts`. Returns whether
    /// the rule for the outside gives it a value; if not, it is zero.
    pub fn compute(
        &mut self,
        job: &Job<'_>,
        starts: &[usize],
        row: usize,
    ) -> Result<bool, BatchError> {
        let (index, site_index) = job.split_row(row);
        let (spline, mut site, mut has_value) = (job.splines.view(index), Site::default(), true);
        for (axis, knots) in spline.knots.iter().enumerate() {
            let t =
                job.resolve(spline, row, axis, job.given_parameter(spline, site_index, axis))?;
            has_value &= !t.is_nan();
            let t = if t.is_nan() { knots.domain()[0] } else { t };
            site[axis] = (knots.span(t, job.query.sides[axis]), t);
        }
        self.find_columns(spline, site, starts[index]);
        self.entries.clear();
        let orders = job.query.quantities.orders;
        match spline.weights {
            _ if !has_value => self.entries.resize(self.columns.len(), 0.0),
            None => self.push_products(spline, site, orders),
            Some(weights) => {
                self.push_quotients(spline, site, orders, |column| weights[column - starts[index]])
            }
        }
        Ok(has_value)
    }

    fn find_columns(&mut self, spline: SplineView<'_>, site: Site, start: usize) {
        let (degrees, strides) = (spline.degrees(), spline.strides());
        let [u, v, w] = [0, 1, 2].map(|axis| site[axis].0 - degrees[axis]..site[axis].0 + 1);
        self.columns.clear();
        for i in u {
            for j in v.clone() {
                self.columns.extend(w.clone().map(|k| start + i * strides[0] + j * strides[1] + k));
            }
        }
    }

    /// Appends a derivative of each product of one B-spline from each axis.
    fn push_products(&mut self, spline: SplineView<'_>, site: Site, orders: [usize; 3]) {
        let basis = |axis: usize| {
            let (span, t) = site[axis];
            spline.knots[axis].basis_in_span(span, t, orders[axis])
        };
        let u = basis(0);
        if spline.knots.len() == 1 {
            return self.entries.extend_from_slice(u.values());
        }
        let (v, w) = (basis(1), (spline.knots.len() == 3).then(|| basis(2)));
        for a in u.values() {
            let products = v.values().iter().map(|b| a * b);
            match &w {
                None => self.entries.extend(products),
                Some(w) => {
                    products.for_each(|ab| self.entries.extend(w.values().iter().map(|c| ab * c)))
                }
            }
        }
    }

    /// Appends every derivative up to `orders` of the rational functions `R = w B / W`, with
    /// `W = Σ w B`. Leibniz's rule for `w B = W R` gives each from the lower ones.
    fn push_quotients(
        &mut self,
        spline: SplineView<'_>,
        site: Site,
        orders: [usize; 3],
        weight: impl Fn(usize) -> f64,
    ) {
        let place = |[i, j, k]: [usize; 3]| (i * (orders[1] + 1) + j) * (orders[2] + 1) + k;
        let length = self.columns.len();
        self.denominators.clear();
        for order in multi_indices(orders) {
            self.push_products(spline, site, order);
            let (lower, own) = self.entries.split_at_mut(place(order) * length);
            own.iter_mut().zip(&self.columns).for_each(|(entry, &column)| *entry *= weight(column));
            self.denominators.push(own.iter().sum());
            for part in multi_indices(order).skip(1) {
                let ways: f64 = (0..3).map(|axis| binomial(order[axis], part[axis])).product();
                let factor = ways * self.denominators[place(part)];
                let rest = &lower[place([0, 1, 2].map(|axis| order[axis] - part[axis])) * length..];
                own.iter_mut().zip(rest).for_each(|(entry, rest)| *entry -= factor * rest);
            }
            own.iter_mut().for_each(|entry| *entry /= self.denominators[0]);
        }
    }
}
