<?xml version="1.0" encoding="UTF-8"?>
<!-- Only names the libraries. The script `run` compiles. -->
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <groupId>agoracle</groupId>
  <artifactId>jastadd-adapter</artifactId>
  <version>1</version>
  <dependencies>
    <dependency>
      <groupId>org.jastadd</groupId>
      <artifactId>jastadd</artifactId>
      <version>2.3.6</version>
    </dependency>
    <dependency>
      <groupId>com.google.code.gson</groupId>
      <artifactId>gson</artifactId>
      <version>2.11.0</version>
    </dependency>
  </dependencies>
</project>
