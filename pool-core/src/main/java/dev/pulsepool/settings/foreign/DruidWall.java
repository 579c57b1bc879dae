package dev.pulsepool.settings.foreign;

import static dev.pulsepool.settings.Setting.SQL_GUARD_ENABLED;

/** Druid's SQL firewall in the guard's terms. */
final class DruidWall {
    private DruidWall() {}

    /** Adds the wall's keys to Druid's table. The row for {@code filters} comes before them. */
    static void declare(Table table) {
        table.same("filter.wall.enabled", SQL_GUARD_ENABLED);
    }

    /** Takes a {@code druid.wall.*} entry of the connection properties. */
    static void takeProperty(Given entry, Translation to) {
        to.noEffect(entry, "it is an option of a Druid filter, and is not passed to the driver");
    }

    /** Runs once every row has been applied. */
    static void correct(Translation to) {}
}
