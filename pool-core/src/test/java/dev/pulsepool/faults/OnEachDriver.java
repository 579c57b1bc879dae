package dev.pulsepool.faults;

import dev.pulsepool.testkit.JdbcFlavor;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Runs a test for each {@link JdbcFlavor}, side by side. Without Docker, the run on MySQL shows as skipped. */
@Target(ElementType.METHOD)
@Retention(RetentionPolicy.RUNTIME)
@ParameterizedTest
@EnumSource(JdbcFlavor.class)
@SideBySide
@interface OnEachDriver {}
