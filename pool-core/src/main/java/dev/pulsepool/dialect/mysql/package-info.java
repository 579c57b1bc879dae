/** MySQL and MariaDB, through Connector/J or the MariaDB driver. Not public API. */
@NullMarked
package dev.pulsepool.dialect.mysql;

import org.jspecify.annotations.NullMarked;
