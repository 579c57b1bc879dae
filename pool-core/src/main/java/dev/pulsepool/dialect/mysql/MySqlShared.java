package dev.pulsepool.dialect.mysql;

import dev.pulsepool.dialect.SessionSetup;
import dev.pulsepool.dialect.Traits;
import dev.pulsepool.dialect.WaysBack;
import dev.pulsepool.dialect.scan.Scanner;
import java.util.function.Consumer;

/** What all connections of a pool share. */
record MySqlShared(
        Traits traits,
        SessionSetup setup,
        MySqlVariables variables,
        MySqlBaseline baseline,
        Scanner scanner,
        WaysBack waysBack,
        Consumer<String> findings) {}
