package dev.pulsepool.settings.foreign;

/** Who gave the former pool its values. The same text can mean one thing to Boot and another to the pool. */
enum Binding {
    /** Spring Boot called the setters: {@code yes} is true, and a list is cut at commas. */
    BOOT,
    /** The pool read its own file: only {@code true} is true, and a list of SQL is cut at semicolons. */
    FILE
}
