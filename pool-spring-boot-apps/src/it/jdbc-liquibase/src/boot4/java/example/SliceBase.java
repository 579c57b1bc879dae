package example;

import org.springframework.boot.jdbc.test.autoconfigure.JdbcTest;

@JdbcTest
abstract class SliceBase {}
