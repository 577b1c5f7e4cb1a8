"""One adapter a method. Each turns a `Demand` into shared cars; the trips that it leaves out drive alone."""
