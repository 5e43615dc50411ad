//! Each way in which safe code might keep the bytes behind a view. Every line that ends with an
//! error's code must fail with that error.

use rank_select::__private::{Core, Generated, Image, Sealed};
use rank_select::borrowed::{Saved, View};
use rank_select::{Error, RankSelect, rank_select};

rank_select!(struct Small: midpe);

fn through_the_field(view: View<Small>) {
    view.0.sections(); // E0624
    let _ = &view.0.sections; // E0616
    let _ = &view.0.layout; // E0616
    view.__core().sections(); // E0624
}

fn moving_the_field(view: View<Small>) -> Small {
    Small(view.0) // E0507
}

fn through_a_bound<V: RankSelect, T: Saved>(vector: &V, saved: &T) {
    vector.sections(); // E0599
    saved.sections(); // E0599
    let _ = saved.__image().0; // E0616
    let _ = T::__from_image(saved.__image()); // E0308
    Sealed::__image(saved).clone(); // E0599
}

fn keeping_the_image(view: View<Small>) -> impl Sized + 'static {
    Sealed::__image(&*view) // E0515
}

fn borrowing_an_image(bytes: &[u8]) {
    let _ = Image::borrow(bytes); // E0624
    let _ = Image::from_bytes(bytes).map(|image| image.sections); // E0616
}

struct Own;

impl Saved for Own {} // E0277

struct Wrapper(Core<<Small as Generated>::__Layout>);

impl Generated for Wrapper { // E0200
    type __Layout = <Small as Generated>::__Layout;
    const __SPEC: &'static str = Small::__SPEC;
    const __RULE: rank_select::__private::Rule = Small::__RULE;
    const __BUILD_PERCENT: usize = 0;
    const __HAS_DROP: bool = false;

    fn __from_core(core: Core<Self::__Layout>) -> Self {
        Self(core)
    }
    fn __core(&self) -> &Core<Self::__Layout> {
        &self.0
    }
    fn __core_mut(&mut self) -> &mut Core<Self::__Layout> {
        &mut self.0
    }
}

fn main() -> Result<(), Error> {
    Ok(())
}
