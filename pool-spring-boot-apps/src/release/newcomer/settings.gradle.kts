pluginManagement {
    repositories {
        mavenCentral()
    }
}

rootProject.name = "newcomer"
