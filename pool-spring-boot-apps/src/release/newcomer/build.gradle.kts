// .ci/release appends the README's repositories and dependency.
plugins {
    java
    id("org.springframework.boot") version "@spring-boot.version@"
}

dependencies {
    implementation(platform(org.springframework.boot.gradle.plugin.SpringBootPlugin.BOM_COORDINATES))
    implementation("org.springframework.boot:spring-boot-starter-webmvc")
    runtimeOnly("com.mysql:mysql-connector-j")
}

