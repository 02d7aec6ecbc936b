mod curve;
mod fit;
mod intervals;
mod laws;
mod reference;
