<script setup>
const paths = ['/', '/orders/17', '/orders/18', '/account', '/closed', '/broken', '/crash', '/nowhere'];
</script>

<template>
  <nav>
    <RouterLink v-for="path in paths" :key="path" :to="path" style="margin-right: 1em">{{ path }}</RouterLink>
  </nav>
  <RouterView />
</template>
