//! Exact operations on short lists of fractions.

use pollhunt_sim::Rational;

use super::simplex::Scalar;

/// The multiple of `values`, none of which is negative, that is coprime whole numbers.
pub fn coprime(mut values: Vec<Rational>) -> Vec<Rational> {
    let Some(first) = values.iter().find(|value| !value.is_zero()).cloned() else { return values };
    // With one value at 1, clearing the denominators leaves no common factor.
    let mut factor = Rational::ONE / first;
    for value in &values {
        factor = (value * &factor).denominator() * factor;
    }
    values.iter_mut().for_each(|value| *value = &*value * &factor);
    values
}

/// A solution other than zero of `equations`, each of which sums to zero, by Gaussian elimination.
pub fn null_vector(mut equations: Vec<Vec<Rational>>, unknowns: usize) -> Option<Vec<Rational>> {
    let mut pivots: Vec<(usize, Vec<Rational>)> = Vec::new();
    // Short equations go first, which keeps the others short.
    let length = |equation: &Vec<Rational>| equation.iter().filter(|term| !term.is_zero()).count();
    while pivots.len() + 1 < unknowns {
        equations.retain(|equation| length(equation) > 0);
        let shortest = (0..equations.len()).min_by_key(|index| length(&equations[*index]))?;
        let pivot = equations.swap_remove(shortest);
        let column = pivot.iter().position(|term| !term.is_zero())?;
        for equation in equations.iter_mut().filter(|equation| !equation[column].is_zero()) {
            let factor = -&(&equation[column] / &pivot[column]);
            Scalar::add_multiple(equation, &factor, &pivot);
        }
        pivots.push((column, pivot));
    }
    let free = (0..unknowns).find(|unknown| pivots.iter().all(|(column, _)| column != unknown))?;
    let mut solution = vec![Rational::ZERO; unknowns];
    solution[free] = Rational::ONE;
    for (column, pivot) in pivots.iter().rev() {
        solution[*column] = -&(Rational::dot(pivot, &solution) / &pivot[*column]);
    }
    Some(solution)
}
