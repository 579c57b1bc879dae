package dev.pulsepool.ordinary;

import java.math.BigDecimal;

/** What one borrow costs on the wire, on average. */
record Cost(double trips, double logins) {
    /** The trips, with a star if there are logins. */
    @Override
    public String toString() {
        return BigDecimal.valueOf(trips).stripTrailingZeros().toPlainString() + (logins > 0 ? "*" : "");
    }
}
