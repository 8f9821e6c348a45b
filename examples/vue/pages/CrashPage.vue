<script setup>
function total() {
  throw new Error('No total');
}
</script>

<template>
  <h1>{{ total() }}</h1>
</template>
