package example;

import org.springframework.boot.test.autoconfigure.jdbc.JdbcTest;

@JdbcTest
abstract class SliceBase {}
